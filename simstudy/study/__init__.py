"""The vocabulary of a study. It knows no paper."""
