extends: table1
title: MCV and CV as estimates of the risk of a larger fixed model
table: 2
grid:
  n: 40
  p: 15
  m,w,r: [[3, 12, 9], [10, 9, 7], [12, 13, 12]]
