"""Replicates that were computed elsewhere, made ready for the analysis."""
