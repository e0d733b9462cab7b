use: simstudy.library.nagai2012.methods:mgr
label: "MCp# printed"
summary: MCp# by the rule in the paper's text
options: {repetitions: mcp, rule: printed}
stands_for: mgr_mcp
symbol: MC_p^{\#}\ \mathrm{printed}
revision: 2
kernels: mgr
colour: 5
estimator: simstudy.estimators:MGR
