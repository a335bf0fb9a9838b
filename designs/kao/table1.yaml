extends: _spurious.yaml
title: 'Kao (1999), Table 1: LSDV regression with $N = T$'
parameters: {T: N}
grid:
  N: [10, 20, 30, 40, 50, 60, 70, 80]
table:
  rows: [N, T]
  blank: []
published: {values: kao-table1}
