extends: mgr_table1
title: Generalized ridge with repeated plug-in, 15 predictors
table: 2
grid:
  k: 15
  kappa,delta: [[0, 0], [5, 1], [5, 3], [10, 1], [10, 3], [15, 1], [15, 3]]
  rho_y: [0.2, 0.95]
  rho_x: [0.2, 0.95]
  n: [30, 50]
