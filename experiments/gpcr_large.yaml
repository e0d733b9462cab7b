title: GPCR and MGPCR at the sizes that the paper left out
design: linear
grid:
  rho: [0, 0.8]
  n,p,m: [[60, 20, 5], [60, 20, 10], [60, 20, 18], [30, 25, 5], [30, 25, 13], [30, 25, 20],
          [50, 25, 3], [50, 25, 13], [50, 25, 23]]
methods: [pcr, mpcr, gpcr, gpcr_h, mgpcr]
metrics: [risk]
layout: {kind: means, errors: true}
in_all: false
