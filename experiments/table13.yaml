title: How often the true predictors are selected
table: 13
design: linear
grid: {n: 50, p: 25, m: [3, 13, 23]}
methods: [gpcr_h, mpcr]
metrics: [pmse, pc1, pc2, risk]
layout: {kind: metrics, metrics: [pmse, pc1, pc2]}
