extends: _spurious.yaml
title: 'Kao (1999), Table 2: LSDV regression with $N = 30$'
grid:
  N: [30]
  T: [10, 20, 30, 40, 50, 60, 70, 100, 150]
table: {rows: [T]}
published: {values: kao-table2}
