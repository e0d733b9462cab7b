title: Multivariate regression and PCR of the Linnerud data
table: Linnerud
example: {use: simstudy.library.examples.linnerud:figures}
published: {file: published/linnerud.csv, paper: Aluja-Banet (2016)}
