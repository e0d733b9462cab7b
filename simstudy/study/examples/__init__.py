"""Worked examples on real data. Each module's `figures(data)` recomputes what its source prints."""
