"""Regenerate the simulation tables of statistics papers."""

__version__ = "0.1.0"
