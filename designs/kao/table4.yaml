extends: _tests.yaml
title: 'Kao (1999), Table 4: Size at 5% for $\sigma = 1$, $\rho = 1$, $\pi = 0$ and $\theta = 0$'
grid:
  N: [1, 2, 5, 10, 15, 20, 25, 50, 75, 100, 150, 200, 250, 300]
  T: [10, 25, 50, 100]
table:
  rows: [N]
  columns: [T, statistic]
  wrap: 2
published: {values: kao-table4}
