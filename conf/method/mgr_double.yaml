use: simstudy.library.nagai2012.methods:mgr
label: Double
summary: Generalized ridge, two plug-ins (Method 4)
options: {repetitions: 2}
revision: 2
kernels: mgr
colour: 3
estimator: simstudy.estimators:MGR
