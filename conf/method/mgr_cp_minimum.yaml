use: simstudy.study.methods.mgr:mgr
label: "Cp# minimum"
summary: The lowest Cp# of all nine candidates
options: {repetitions: cp, rule: minimum}
symbol: C_p^{\#}\ \mathrm{minimum}
kernels: mgr
colour: 6
