# The grid and the layout of Tables 5 to 7.
extends: _dgp.yaml
grid:
  length:
    - {rows: 10, methods: {llc: null}}
    - {rows: [25, 50]}
  N: [10, 25, 50, 100]
  p: [0, 1, 2, 3, 4]
  phi: [1, 0.9]
table:
  rows: [rows, N, statistic]
  columns: [p, phi]
  values: {p: 'ADF({})'}
