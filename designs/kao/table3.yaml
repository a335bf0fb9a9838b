extends: _spurious.yaml
title: 'Kao (1999), Table 3: LSDV regression with $T = 30$'
grid:
  N: [10, 20, 30, 40, 50, 60, 70]
  T: [30]
table: {rows: [N]}
published: {values: kao-table3}
