# use: what is recorded for each fit. statistic: how it is summarised (the mean by default).
# companions: what else is recorded, for that statistic or for `derive` to make the values from.
# best: low (the default), high, none, a value to be near, or level: that of the option so named.
# designs: the built-in ones it suits. revision: raised when what `use` records is corrected.
pmse: &pmse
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
  percent: true
  summary: Per cent of the true predictors that are selected
  derive: if_ever
  companions: [{use: 'simstudy.library.regression.selection:selects'}]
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
  companions: [*pmse]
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
  percent: true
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
  extras:  # columns of the table of replicates, which its plots are drawn from
    estimate: &estimate
      use: simstudy.library.performance.measures:output
      options: {name: estimate}
    se: {use: 'simstudy.library.performance.measures:standard_error'}
    truth: &truth {use: 'simstudy.library.performance.measures:truth'}
    ci_low: &limit {use: 'simstudy.library.performance.measures:limit', options: {upper: false}}
    ci_high: {<<: *limit, options: {upper: true}}
    p_value: {use: 'simstudy.library.performance.measures:p_value'}
relative_bias:
  <<: *performance
  use: simstudy.library.performance.measures:relative_error
  options: {}
  label: Relative bias
  summary: Mean of (estimate - truth) / truth
empirical_se: &spread
  <<: [*estimate, *performance]
  statistic: empirical_se
  label: Empirical SE
  summary: Standard deviation of the estimate
  best: low
relative_precision:
  <<: *spread
  statistic: relative_precision
  label: Precision gain (%)
  percent: true
  summary: Per cent more precise than the method relative_to, by default the first
  best: high
mse:
  <<: *performance
  options: {power: 2}
  label: MSE
  summary: Mean squared error of the estimate
  best: low
rmse:
  <<: *performance
  statistic: rms
  label: RMSE
  summary: Root mean squared error of the estimate
  best: low
model_se: &model_se
  <<: *performance
  use: simstudy.library.performance.measures:standard_error
  options: {}
  statistic: model_se
  label: Model SE
  summary: Root mean square of the se that the method reports
  best: none
model_se_error:
  <<: *model_se
  statistic: model_se_error
  companions: [*estimate]
  label: Error in model SE (%)
  percent: true
  summary: Per cent by which the model SE exceeds the empirical SE
  best: 0
coverage: &coverage
  <<: *performance
  use: simstudy.library.performance.measures:covers
  revision: 2
  options: {}
  statistic: proportion
  label: Coverage
  summary: How often ci_low <= truth <= ci_high; best is nearest to 0.95
  best: level
bias_eliminated_coverage:
  <<: *coverage
  use: simstudy.library.performance.measures:limit
  revision: 1
  options: {upper: false, far: true}
  companions: [{<<: *limit, options: {upper: true, far: true}}, *estimate, *truth]
  derive: covers_own_mean
  label: Bias-eliminated coverage
  summary: How often the interval holds the mean of the estimates
rejection_rate:
  use: simstudy.library.performance.measures:rejects
  revision: 2
  options: {level: 0.05}
  statistic: proportion
  null_flag: {use: 'simstudy.library.performance.measures:is_null'}
  label: Rejection rate
  summary: How often p_value <= 0.05; a size, best near 0.05, where the draw is null
  best: high
seconds:
  use: time:perf_counter
  timed: true
  label: Seconds
  summary: The time of a fit
