"""Files and overrides in, a typed and checked experiment out. Only this part knows Hydra."""
