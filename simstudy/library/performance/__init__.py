"""The performance measures of any estimator, interval or test."""
