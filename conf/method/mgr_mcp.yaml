use: simstudy.library.nagai2012.methods:mgr
label: "MCp#"
summary: Generalized ridge, repetitions by MCp# (Method 2)
options: {repetitions: mcp, rule: published}
symbol: MC_p^{\#}
revision: 2
kernels: mgr
colour: 1
estimator: simstudy.estimators:MGR
