extends: _dgp.yaml
title: 'Im, Pesaran and Shin (2003), Table 4: Size and power at 5%, with no serial correlation'
parameters: {p: 0}
grid:
  length:
    - {rows: 10, methods: {llc: null}}
    - {rows: [25, 50, 100]}
  units:
    - {N: 1, methods: {ips: null, llc: null, df: {method: fisher-adf, lags: 0}}}
    - {N: 5, methods: {llc: null}}
    - {N: [10, 25, 50, 100]}
  phi: [1, 0.9]
measure:
  rejection: {of: {DF: df.Z}}
table:
  rows: [N, statistic]
  columns: [rows, phi]
published: {values: im-pesaran-shin-table4}
