title: Prediction error of PCR, MPCR and GPCR-h with few rows
table: 10
design: linear
grid: {n: 30, p: 25, m: [5, 13, 20]}
methods: [pcr, mpcr, gpcr_h]
metrics: [pmse, risk]
tests: [[gpcr_h, pcr], [gpcr_h, mpcr], [pcr, mpcr]]
layout: means
