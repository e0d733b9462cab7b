use: simstudy.library.fujiwara2012.methods:mpcr_fixed
label: MPCR (fixed)
summary: The model that design=fixed_group names, with no search
options: {fit_intercept: false}
kernels: gpca
colour: 1
