use: simstudy.study.methods.mgr:mgr
label: "MCp#"
summary: Generalized ridge, repetitions by MCp# (Method 2)
options: {repetitions: mcp, rule: published}
symbol: MC_p^{\#}
kernels: mgr
colour: 1
