title: Size at 5% of Johansen's tests of rank 0, when the series lack the trend that the model allows
description: >
  Two independent random walks. Under c they have no drift, and under ct they have a drift but no
  quadratic trend. The method "without" takes the limit for that case, with the option drift false.
replications: 4000
parameters: {N: 1, T: 1000}
grid:
  model:
    - {name: c, terms: c, step: 0}
    - {name: ct, terms: ct, step: 0.5}
dgp: |
  u[i,t] ~ normal(0, 1)
  v[i,t] ~ normal(0, 1)
  x[i,t] = x[i,t-1] + step + v[i,t]
  y[i,t] = y[i,t-1] + step + u[i,t]
methods:
  usual: {method: johansen, trend: terms, lags: 0, rank: 0}
  without: {method: johansen, trend: terms, lags: 0, rank: 0, drift: false}
table: {percent: true}
