"""Keep finished fits on disk: write, read, merge and prune them."""
