title: The within estimator with an endogenous regressor
replications: 1000
parameters: {N: 10, beta: 2}
grid:
  endogeneity: [0, 0.8]
  T: [25, 100]
dgp: |
  v[i,t] ~ normal(0, 1)
  u[i,t] ~ normal(endogeneity * v[i,t], 1)
  x[i,t] = x[i,t-1] + v[i,t]
  y[i,t] = beta * x[i,t] + u[i,t]
methods:
  lsdv:
measure:
  mean: lsdv.beta
  sd: lsdv.beta
  bias: {of: lsdv.beta, true: beta}
  rmse: {of: lsdv.beta, true: beta}
