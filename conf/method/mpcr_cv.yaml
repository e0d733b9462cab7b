use: simstudy.library.fujiwara2012.methods:mpcr
estimator: simstudy.estimators:MPCR
label: MPCR (CV)
summary: MPCR chosen by ordinary cross-validation
options: {fit_intercept: false, selection: cv}
kernels: gpca
colour: 5
