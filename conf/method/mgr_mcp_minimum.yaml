use: simstudy.study.methods.mgr:mgr
label: "MCp# minimum"
summary: The lowest MCp# of all nine candidates
options: {repetitions: mcp, rule: minimum}
kernels: mgr
colour: 7
