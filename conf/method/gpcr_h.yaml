use: simstudy.library.fujiwara2012.methods:gpcr_h
estimator: simstudy.estimators:GPCRh
label: GPCR-h
summary: MPCR's group, and then always a second
options: {fit_intercept: false, optional: false}
kernels: gpca
colour: 3
