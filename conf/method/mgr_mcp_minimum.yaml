use: simstudy.library.nagai2012.methods:mgr
label: "MCp# minimum"
summary: The lowest MCp# of all nine candidates
options: {repetitions: mcp, rule: minimum}
symbol: MC_p^{\#}\ \mathrm{minimum}
revision: 2
kernels: mgr
colour: 7
estimator: simstudy.estimators:MGR
