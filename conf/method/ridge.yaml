use: simstudy.estimators:Ridge
label: Ridge
summary: Ridge regression, its penalty by exact leave-one-out
colour: 9
revision: 2
