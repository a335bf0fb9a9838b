title: Size with a common factor, with and without demeaning
replications: 1000
parameters: {N: 10, T: 100}
grid:
  strength: [0, 1, 2]
dgp: |
  f[t] ~ normal(0, 1)
  lambda[i] ~ uniform(0.5, 1.5)
  u[i,t] ~ normal(strength * lambda[i] * f[t], 1)
  v[i,t] ~ normal(0, 1)
  x[i,t] = x[i,t-1] + v[i,t]
  y[i,t] = y[i,t-1] + u[i,t]
methods:
  plain: {method: westerlund}
  demeaned: {method: westerlund, demean: true}
  dependence:
