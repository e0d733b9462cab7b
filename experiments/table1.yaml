title: MCV and CV as estimates of the risk of a fixed model
table: 1
design: fixed_group
grid:
  n: 30
  p: 10
  m,w,r: [[3, 5, 3], [8, 5, 3]]
methods: [mpcr_fixed]
metrics: [mcv, cv, pmse, mcv_optimism, cv_optimism, mcv_mse, cv_mse]
layout: {kind: metrics, errors: true}
