"""From one data set to a fitted model, with its tables and plots."""
