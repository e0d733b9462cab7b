use: simstudy.library.fujiwara2012.methods:mgpcr
estimator: simstudy.estimators:MGPCR
label: MGPCR
summary: GPCR-h's groups, with a block of columns that they share
options: {fit_intercept: false}
kernels: gpca
colour: 4
