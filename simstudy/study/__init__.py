"""Designs, methods, metrics, and the experiment that names them. Private."""
