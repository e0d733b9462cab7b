use: simstudy.library.fujiwara2012.methods:pcr
estimator: simstudy.estimators:PCR
label: PCR
summary: Principal components regression, chosen by MCV
options: {fit_intercept: false}
kernels: gpca
colour: 0
