use: simstudy.study.methods.mgr:mgr
label: Single
summary: Generalized ridge, one plug-in (Method 3)
options: {repetitions: 1}
kernels: mgr
colour: 2
