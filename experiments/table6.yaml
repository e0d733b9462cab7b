title: Prediction error of GPCR-h beside PCR, MPCR and GPCR
table: 6
design: linear
grid: {n: 30, p: 15, m: [3, 8, 13]}
methods: [pcr, mpcr, gpcr, gpcr_h]
metrics: [pmse, risk]
tests: [[gpcr_h, gpcr], [gpcr_h, pcr], [gpcr_h, mpcr]]
layout: means
