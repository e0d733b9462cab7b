"""Plan the fits that are missing, and run them."""
