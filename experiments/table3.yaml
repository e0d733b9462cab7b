title: MPCR chosen by CV against MPCR chosen by MCV
table: 3
design: linear
grid: {n: 30, p: 15, m: [3, 8, 13]}
methods: [mpcr_cv, mpcr]
metrics: [pmse, risk]
tests: [[mpcr_cv, mpcr]]
layout: means_and_tests
