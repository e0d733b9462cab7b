title: OLS, PCR and PLS of Fearn's wheat data
table: Wheat
example:
  use: simstudy.library.examples.wheat:figures
  needs_data: >-
    the wheat data of Fearn (1983) cannot ship with simstudy. They are `wheatprotein` in the
    R package Renvlp: save them as CSV, with the response named protein, and give data=FILE
published: {file: published/wheat.csv, paper: Kim (2003)}
