use: simstudy.estimators:OLS
label: OLS
summary: Least squares
colour: 8
revision: 2
