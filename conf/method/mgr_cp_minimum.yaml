use: simstudy.library.nagai2012.methods:mgr
label: "Cp# minimum"
summary: The lowest Cp# of all nine candidates
options: {repetitions: cp, rule: minimum}
symbol: C_p^{\#}\ \mathrm{minimum}
revision: 2
kernels: mgr
colour: 6
estimator: simstudy.estimators:MGR
