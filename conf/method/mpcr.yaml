use: simstudy.library.fujiwara2012.methods:mpcr
estimator: simstudy.estimators:MPCR
label: MPCR
summary: PCR on a stepped-up group of columns, chosen by MCV
options: {fit_intercept: false, selection: mcv}
kernels: gpca
colour: 1
