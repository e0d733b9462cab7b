# The defaults of every study. A design adds its own, then the experiment, then the command line.
defaults:
  - _self_
  - design: linear
  - engine: local

replicates: 1000
max_replicates: 100000  # the cap for `precision`
seed: 0
store: results/store
strict: false
