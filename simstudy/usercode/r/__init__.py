"""Designs and methods in R. Python's half is here, and R's half is in `server/`."""
