title: The moments of one unit's KPSS statistic, which give the pooled test its p-value
replications: 100000
parameters: {N: 1, T: 1000}
grid:
  trend: [c, ct]
  K: [1, 2, 3, 4, 5, 6]
dgp: |
  y[i,t] ~ normal(0, 1)
  v[i,t,k] ~ normal(0, 1)
  x[i,t,k] = x[i,t-1,k] + v[i,t,k]
methods:
  kpss: {trend: trend, dynamic: false}
measure:
  formula:
    of: {mean: mean(pooled), variance: var(pooled)}
table: {digits: 6}
