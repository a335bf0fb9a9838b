title: Size in an unbalanced panel, with plain and with chained averages
description: >
  The units have 30 to 39 periods. Their levels have the standard deviation `levels`, in shocks. The
  tests see y, which is not cointegrated with x. The estimators see z, whose slope on x is zero.
  Kao's tests and lsdv presume independent units, so they hold only without the factor.
replications: 2000
parameters: {N: 20, T: 50, K: 2, levels: 0, factor: 0}
grid:
  process:
    - {name: independent, levels: 30}
    - {name: a factor, factor: 1}
    - {name: and levels, factor: 1, levels: 30}
observed: (t > i) * (t <= T - (N - i) / 2)
dgp: |
  level[i,k] ~ normal(0, 1)
  loading[i,k] ~ normal(1, 0.5)
  g[t,k] ~ normal(0, 1)
  v[i,t,k] ~ normal(0, 1)
  f[t,k] = f[t-1,k] + factor * g[t,k]
  w[i,t,k] = w[i,t-1,k] + v[i,t,k]
  x[i,t] = levels * level[i,1] + loading[i,1] * f[t,1] + w[i,t,1]
  y[i,t] = levels * level[i,2] + loading[i,2] * f[t,2] + w[i,t,2]
  z[i,t] = levels * level[i,2] + loading[i,2] * f[t,1] + v[i,t,2]
methods:
  kao:
  lsdv: {y: z, conventions: ols}
  cips:
  cce-cointegration:
  ecm-averages:
  cce: {y: z}
  cs-ardl: {y: z}
  cips chained: {method: cips, chained_averages: true}
  cce-cointegration chained: {method: cce-cointegration, chained_averages: true}
  ecm-averages chained: {method: ecm-averages, chained_averages: true}
  cce chained: {method: cce, y: z, chained_averages: true}
  cs-ardl chained: {method: cs-ardl, y: z, chained_averages: true}
measure:
  rejection:
table:
  rows: [statistic]
  columns: [process]
  values: {process: '{}'}
  percent: true
  digits: 1
