"""A user's Python, from a file, a module or memory."""
