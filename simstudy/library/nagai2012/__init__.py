"""Nagai, Fukui and Yanagihara (2012): multivariate generalized ridge regression."""
