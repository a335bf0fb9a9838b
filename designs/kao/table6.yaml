extends: _tests.yaml
title: 'Kao (1999), Table 6: Size at 5% with $N = T = 50$'
parameters: {N: 50, T: 50}
grid:
  pi: [-0.8, 0, 0.8]
  sigma: [0.25, 1, 4]
  theta: [-0.5, 0, 0.5]
table:
  sections: pi
  rows: [statistic]
  columns: [sigma, theta]
  labels: {statistic: $\theta$}
  values: {theta: '{}'}
published: {values: kao-table6}
