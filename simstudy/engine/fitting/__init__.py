"""What happens in a worker: draw, fit and measure. It imports neither pandas nor Hydra."""
