title: Generalized ridge with repeated plug-in, 10 predictors
table: 1
design: multivariate
grid:
  k: 10
  kappa,delta: [[0, 0], [5, 1], [5, 3], [10, 1], [10, 3]]
  rho_y: [0.2, 0.95]
  rho_x: [0.2, 0.95]
  n: [30, 50]
methods: [mgr_cp, mgr_mcp, mgr_single, mgr_double]
metrics: [relative_pmse]
replicates: 10000
tests: [[mgr_cp, mgr_double], [mgr_mcp, mgr_double], [mgr_single, mgr_double]]
average_over: [kappa, delta, rho_y, rho_x]
keep: 0  # the coefficients would fill a gigabyte, and are quicker to fit than to read
layout: {kind: means, across: n, second_best: true, figure: nested_loop}
