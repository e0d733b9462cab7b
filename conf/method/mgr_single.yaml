use: simstudy.library.nagai2012.methods:mgr
label: Single
summary: Generalized ridge, one plug-in (Method 3)
options: {repetitions: 1}
revision: 2
kernels: mgr
colour: 2
estimator: simstudy.estimators:MGR
