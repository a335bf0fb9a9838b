title: Power with several regressors
replications: 1000
parameters: {N: 10, T: 100}
grid:
  K: [1, 2, 4]
  rho: [1, 0.9]
dgp: |
  beta[i,k] ~ uniform(0, 2)
  u[i,t] ~ normal(0, 1)
  v[i,t,k] ~ normal(0, 1)
  z[i,t] = rho * z[i,t-1] + u[i,t]
  x[i,t,k] = x[i,t-1,k] + v[i,t,k]
  y[i,t] = sum(k, beta[i,k] * x[i,t,k]) + z[i,t]
methods:
  pedroni: {tests: semiparametric}
measure:
  rejection: {size_adjust: {rho: 1}}
