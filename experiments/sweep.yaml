title: Methods compared over a grid
design: linear
grid: {n: 30, p: 15, m: [3, 8, 13]}
methods: [pcr, mpcr, gpcr_h]
metrics: [risk, pmse]
layout: {kind: means, errors: true}
in_all: false
