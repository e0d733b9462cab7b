title: The best of PCR, MPCR and GPCR-h in each region
table: 12
design: linear
grid:
  # The paper names the (n, p) of each region but no m, so this takes 1, half of p, and p.
  n,p,m: [[80, 20, 1], [80, 20, 10], [80, 20, 20], [60, 10, 1], [60, 10, 5], [60, 10, 10],
          [40, 20, 1], [40, 20, 10], [40, 20, 20], [50, 25, 1], [50, 25, 13], [50, 25, 25],
          [30, 25, 1], [30, 25, 13], [30, 25, 25], [40, 30, 1], [40, 30, 15], [40, 30, 30]]
methods: [pcr, mpcr, gpcr_h]
metrics: [risk]
layout: {kind: winners, figure: winners}
