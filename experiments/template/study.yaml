title: Coverage of 95% intervals for the mean of skewed data
design: design.py:gamma_sample
grid:
  n: [10, 30, 100]
  skewness: [0, 2]
methods:
  - {use: methods.py:t_interval, label: Student}
  - {use: methods.py:z_interval, label: Normal}
metrics: [coverage, bias, empirical_se, {use: metrics.py:width, label: Width}]
replicates: 1000

# Put a paper's figures in this file, as printed, and its replicate count here. These rows are
# exact results for normal data, so they have no Monte Carlo error of their own.
published: {file: published.csv, paper: Normal theory, replicates: 1000000000}
