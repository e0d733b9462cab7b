"""Reading and writing files safely. Private."""
