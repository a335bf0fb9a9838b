title: Size with ARMA(1, 1) errors
replications: 1000
burn_in: 50
parameters: {N: 10, T: 100}
grid:
  ar: [0, 0.5]
  ma: [-0.4, 0, 0.4]
dgp: |
  u[i,t] ~ normal(0, 1)
  v[i,t] ~ normal(0, 1)
  e[i,t] = ar * e[i,t-1] + u[i,t] + ma * u[i,t-1]
  x[i,t] = x[i,t-1] + v[i,t]
  y[i,t] = y[i,t-1] + e[i,t]
methods:
  westerlund: {lags: floor(2 * (T / 100) ** (2 / 9))}
