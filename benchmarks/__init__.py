"""Benchmarks. Each module listed in __main__ has a `measure()` that yields its rows."""
