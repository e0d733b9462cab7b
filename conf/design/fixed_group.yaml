# @package _global_
design:
  use: simstudy.library.fujiwara2012.design:FixedGroup
  summary: The linear design, with r components of the first w columns named beforehand
  parameters: {n: n, p: p, m: m, w: w, r: "r'", rho: \rho, correlation: "", factors: "",
               pattern: "", sigma: \sigma, df: ""}
  records: [pmse, risk, mcv, cv, mcv_optimism, cv_optimism]
methods: [mpcr_fixed]
metrics: [mcv, cv, pmse, mcv_optimism, cv_optimism, mcv_mse, cv_mse]
published:
  {file: published/fujiwara2012_fixed_group.csv, paper: Fujiwara et al. (2012), replicates: 1000}
