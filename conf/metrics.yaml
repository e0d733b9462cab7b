# use: what is recorded for each fit. statistic: how it is summarised (the mean by default).
# best: low (the default), high, none, or a value to be near. designs: the built-in ones it suits.
pmse:
  use: simstudy.library.regression.prediction:pmse
  label: PMSE
  summary: Squared error at one test point, as the papers print it
  digits: 4
  designs: &one_response [linear, fixed_group, csv]
risk:
  use: simstudy.library.regression.prediction:risk
  label: Risk
  summary: The exact mean of pmse given the training data; far less noisy
  digits: 4
  designs: *one_response
pc1: &selection
  use: simstudy.library.regression.selection:recall
  label: PC-1
  summary: Per cent of the true predictors that are selected
  derive: if_ever
  companion: simstudy.library.regression.selection:selects
  best: high
  digits: 2
pc2:
  <<: *selection
  use: simstudy.library.regression.selection:precision
  label: PC-2
  summary: Per cent of the selected predictors that are true

mcv: &risk_estimate
  use: simstudy.library.performance.measures:output
  options: {name: mcv}
  label: E[R1]
  symbol: E[R_1]
  summary: R1, the modified cross-validation estimate of the risk
  best: none
  digits: 4
  designs: [fixed_group]
cv:
  <<: *risk_estimate
  options: {name: cv}
  label: E[R2]
  symbol: E[R_2]
  summary: R2, the ordinary cross-validation estimate of the risk
mcv_optimism:
  <<: *risk_estimate
  use: simstudy.library.regression.prediction:optimism
  options: {estimate: mcv}
  label: E[R-R1]
  symbol: E[R-R_1]
  summary: The test error R minus R1
cv_optimism:
  <<: *risk_estimate
  use: simstudy.library.regression.prediction:optimism
  options: {estimate: cv}
  label: E[R-R2]
  symbol: E[R-R_2]
  summary: The test error R minus R2
mcv_mse: &squared_gap
  <<: *risk_estimate
  statistic: squared_gap
  companion: simstudy.library.regression.prediction:pmse
  label: E[(R-R1)^2]
  symbol: E[(R-R_1)^2]
  summary: Mean squared error of R1 about the mean test error
cv_mse:
  <<: *squared_gap
  options: {name: cv}
  label: E[(R-R2)^2]
  symbol: E[(R-R_2)^2]
  summary: Mean squared error of R2 about the mean test error

relative_pmse:
  use: simstudy.library.nagai2012.metrics:relative_pmse
  label: Relative PMSE
  summary: PMSE of several responses, in per cent of that of least squares
  digits: 2
  designs: [multivariate]
repetitions: &repetitions
  use: simstudy.library.performance.measures:output
  options: {name: repetitions}
  label: Repetitions
  summary: The number s of plug-in repetitions
  best: none
  digits: 2
picks_1: &picks
  {<<: *repetitions, statistic: proportion, equals: 1, label: s=1, summary: How often s = 1}
picks_2: {<<: *picks, equals: 2, label: s=2, summary: How often s = 2}
picks_3: {<<: *picks, equals: 3, label: s=3, summary: How often s = 3}
picks_4: {<<: *picks, equals: 4, label: s=4, summary: How often s = 4}
picks_5: {<<: *picks, equals: 5, label: s=5, summary: How often s = 5}
picks_10: {<<: *picks, equals: 10, label: s=10, summary: How often s = 10}
picks_15: {<<: *picks, equals: 15, label: s=15, summary: How often s = 15}
picks_20: {<<: *picks, equals: 20, label: s=20, summary: How often s = 20}
picks_50: {<<: *picks, equals: 50, label: s=50, summary: How often s = 50}

bias: &performance
  use: simstudy.library.performance.measures:error
  options: {power: 1}
  label: Bias
  summary: Mean of estimate minus truth
  best: 0
  designs: []
empirical_se:
  <<: *performance
  use: simstudy.library.performance.measures:output
  options: {name: estimate}
  statistic: empirical_se
  label: Empirical SE
  summary: Standard deviation of the estimate
  best: low
mse:
  <<: *performance
  options: {power: 2}
  label: MSE
  summary: Mean squared error of the estimate
  best: low
coverage:
  <<: *performance
  use: simstudy.library.performance.measures:covers
  options: {}
  statistic: proportion
  label: Coverage
  summary: How often ci_low <= truth <= ci_high; best is nearest to 0.95
  best: 0.95
rejection_rate:
  use: simstudy.library.performance.measures:rejects
  options: {level: 0.05}
  statistic: proportion
  label: Rejection rate
  summary: How often p_value <= 0.05
  best: high
