name: local  # joblib's worker processes on this machine
