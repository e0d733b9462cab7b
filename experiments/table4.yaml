title: Prediction error of PCR, MPCR and GPCR
table: 4
design: linear
grid: {n: 30, p: 15, m: [3, 8, 13]}
methods: [pcr, mpcr, gpcr]
metrics: [pmse, risk]
tests: [[gpcr, pcr], [gpcr, mpcr], [pcr, mpcr]]
layout: means
