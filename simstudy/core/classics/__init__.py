"""Least squares, ridge, PCR, PLS and their relatives. X is (n, p) and Y is (n, q) throughout."""
