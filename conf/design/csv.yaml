# @package _global_
design:
  use: simstudy.library.regression.observed:Observed
  summary: X from your own file, with a simulated response
  parameters: {data: "", standardize: "", m: m, pattern: "", sigma: \sigma, df: ""}
  records: [pmse, risk, pc1, pc2]
methods: [pcr, mpcr, gpcr_h]
metrics: [risk, pmse]
