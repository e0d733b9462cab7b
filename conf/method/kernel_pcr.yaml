use: simstudy.estimators:KernelPCR
label: Kernel PCR
summary: PCR in a kernel's feature space
colour: 13
