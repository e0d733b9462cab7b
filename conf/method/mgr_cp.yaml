use: simstudy.library.nagai2012.methods:mgr
label: "Cp#"
summary: Generalized ridge, repetitions by Cp# (Method 1)
options: {repetitions: cp, rule: published}
symbol: C_p^{\#}
revision: 2
kernels: mgr
colour: 0
estimator: simstudy.estimators:MGR
