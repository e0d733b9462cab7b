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
verify: true  # redo a few stored fits of a user's code before reusing the rest
confirm: true  # draw more replicates before saying that a figure differs
keep: 8192  # the most bytes to store of what one fit returned
share: null  # i/n computes part i of n, for a job array
