"""What `simstudy fit` prints and writes."""
