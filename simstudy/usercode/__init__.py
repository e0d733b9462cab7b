"""Load a user's Python or R, and say what it depends on."""
