"""Plan the missing work, run it and store it. Private."""
