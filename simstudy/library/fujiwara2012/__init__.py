"""Fujiwara et al. (2012): regression on generalized principal components."""
