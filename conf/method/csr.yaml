use: simstudy.estimators:CSR
label: CSR
summary: Cyclic subspace regression
colour: 11
revision: 2
