use: simstudy.study.methods.mgr:mgr
label: Double
summary: Generalized ridge, two plug-ins (Method 4)
options: {repetitions: 2}
kernels: mgr
colour: 3
