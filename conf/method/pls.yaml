use: simstudy.estimators:PLS
label: PLS
summary: Partial least squares, chosen by leave-one-out
colour: 10
revision: 2
