"""From one data set to fitted models, with their tables and plots.

`request` → `dataset` → `fitting` → `outcome`, which `frames`, `tables` and `figures` present.
"""
