"""What the built-in metrics record of each replicate, for a whole batch at once."""
