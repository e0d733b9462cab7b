"""The built-in methods that fit a whole batch at once."""
