# @package _global_
design:
  use: simstudy.library.regression.linear:Linear
  summary: Normal predictors and one response
  # Each parameter with its LaTeX symbol. Defaults and rules are in the class.
  parameters: {n: n, p: p, m: m, rho: \rho, correlation: "", factors: "",
               pattern: "", sigma: \sigma, df: ""}
  records: [pmse, risk, pc1, pc2]  # always stored, so that any study can reuse the fits
methods: [pcr, mpcr, gpcr_h]
metrics: [risk, pmse]
published: {file: published/fujiwara2012.csv, paper: Fujiwara et al. (2012), replicates: 1000}
