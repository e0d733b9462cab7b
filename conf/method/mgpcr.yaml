use: simstudy.study.methods.gpca:mgpcr
label: MGPCR
summary: GPCR-h's groups, with a block of columns that they share
options: {fit_intercept: false}
kernels: gpca
colour: 4
