title: Size at 5% with no deterministic terms, at a large T
replications: 2000
parameters: {N: 20}
grid:
  T: [500]
dgp: |
  u[i,t] ~ normal(0, 1)
  v[i,t] ~ normal(0, 1)
  x[i,t] = x[i,t-1] + v[i,t]
  y[i,t] = y[i,t-1] + u[i,t]
methods:
  westerlund: {trend: n}
  pedroni: {trend: n}
  pedroni-original: {method: pedroni, trend: n, conventions: original, tests: semiparametric}
  harris-tzavalis: {trend: n}
table:
  rows: [statistic]
  columns: [T]
