title: Size with GARCH(1, 1) errors
replications: 1000
parameters: {N: 10, T: 100}
grid:
  volatility:
    - {name: constant, a: 0, b: 0}
    - {name: persistent, a: 0.3, b: 0.65}
dgp: |
  h[i,0] = 1
  h[i,t] = 1 - a - b + a * e[i,t-1] ** 2 + b * h[i,t-1]
  shock[i,t] ~ normal(0, 1)
  e[i,t] = sqrt(h[i,t]) * shock[i,t]
  v[i,t] ~ normal(0, 1)
  x[i,t] = x[i,t-1] + v[i,t]
  y[i,t] = y[i,t-1] + e[i,t]
methods:
  westerlund: {lags: 1}
