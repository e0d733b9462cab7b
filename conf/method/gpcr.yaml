use: simstudy.library.fujiwara2012.methods:gpcr
estimator: simstudy.estimators:GPCR
label: GPCR
summary: Components of two groups, searched together
options: {fit_intercept: false}
kernels: gpca
colour: 2
