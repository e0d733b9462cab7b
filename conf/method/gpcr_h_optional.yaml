use: simstudy.library.fujiwara2012.methods:gpcr_h
estimator: simstudy.estimators:GPCRh
label: GPCR-h (optional)
summary: GPCR-h that adds a second group only if it lowers PRESS
options: {fit_intercept: false, optional: true}
stands_for: gpcr_h
kernels: gpca
colour: 6
