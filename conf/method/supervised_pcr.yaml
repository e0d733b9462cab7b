use: simstudy.estimators:SupervisedPCR
label: Supervised PCR
summary: PCR on the columns most correlated with the response
colour: 12
revision: 2
