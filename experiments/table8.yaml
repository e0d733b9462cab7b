title: Prediction error of PCR, MPCR and GPCR-h with many rows
table: 8
design: linear
grid: {n: 60, p: 20, m: [5, 10, 15, 18]}
methods: [pcr, mpcr, gpcr_h]
metrics: [pmse, risk]
tests: [[gpcr_h, pcr], [gpcr_h, mpcr], [pcr, mpcr]]
layout: means
