use: simstudy.library.nagai2012.methods:mgr
label: "Cp# printed"
summary: Cp# by the rule in the paper's text
options: {repetitions: cp, rule: printed}
stands_for: mgr_cp
symbol: C_p^{\#}\ \mathrm{printed}
revision: 2
kernels: mgr
colour: 4
estimator: simstudy.estimators:MGR
