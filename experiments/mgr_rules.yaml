title: The three rules for choosing the number of repetitions
design: multivariate
grid:
  k: [10, 15]
  n: [30, 50]
  delta,kappa: [[0, 0], [1, 5], [1, 10], [3, 5], [3, 10]]
  rho_y: [0.2, 0.95]
  rho_x: [0.2, 0.95]
methods: [mgr_cp, mgr_cp_printed, mgr_cp_minimum, mgr_mcp, mgr_mcp_printed, mgr_mcp_minimum]
metrics: [relative_pmse, picks_1, picks_2, picks_3, picks_4, picks_5, picks_10, picks_15,
          picks_20, picks_50]
tests: [[mgr_cp_printed, mgr_cp], [mgr_cp_minimum, mgr_cp], [mgr_mcp_printed, mgr_mcp],
        [mgr_mcp_minimum, mgr_mcp], [mgr_mcp, mgr_cp]]
average_over: [kappa, rho_y, rho_x]
keep: 0  # the coefficients would fill a gigabyte, and are quicker to fit than to read
confirm: false  # the printed rule is known to differ from the paper's figures
layout: {kind: metrics, averaged: true, figure: nested_loop}
