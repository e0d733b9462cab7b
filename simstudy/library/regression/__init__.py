"""Linear regression with one response: designs, metrics, and reading what a method returns."""
