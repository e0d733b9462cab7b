# @package _global_
design:
  use: simstudy.library.nagai2012.design:Multivariate
  summary: k uniform predictors and p correlated responses
  parameters: {k: k, kappa: \kappa, delta: \delta, rho_y: \rho_y, rho_x: \rho_x, n: n, p: p,
               fixed_x: ""}
  kernels: mgr
  records: [relative_pmse, repetitions]
replicates: 10000
methods: [mgr_cp, mgr_mcp, mgr_single, mgr_double]
metrics: [relative_pmse]
published:
  file: published/nagai2012.csv
  paper: Nagai et al. (2012)
  replicates: 10000
  differences_from: [1, 2]
