extends: _estimators.yaml
title: 'Bond and Eberhardt (2013), Table B-1: The process of Kapetanios, Pesaran and Yamagata (2011)'
replications: 1000
burn_in: 50
indexes: {m: 3}
grid:
  T: [20, 30, 50, 100]
  N: [20, 30, 50, 100]
dgp: |
  alpha[i] ~ normal(0, 1) fixed
  a1[i] ~ normal(0.5, sqrt(0.5)) fixed
  a2[i] ~ normal(0.5, sqrt(0.5)) fixed
  rho_v[i] ~ uniform(0.05, 0.95) fixed
  rho_e[i] ~ uniform(0.05, 0.95) fixed
  theta[i] ~ uniform(0, 1) fixed
  variance[i] ~ uniform(0.5, 1.5) fixed
  b[i] ~ normal(1, 0.2)
  gamma1[i] ~ normal(0.5, sqrt(0.5))
  gamma3[i] ~ normal(0.5, sqrt(0.5))
  lambda1[i] ~ normal(1, sqrt(0.2))
  lambda2[i] ~ normal(1, sqrt(0.2))
  ed[t] ~ normal(0, sqrt(0.75))
  ef[t,m] ~ normal(0, 1)
  ev[i,t] ~ normal(0, sqrt(1 - rho_v[i] ** 2))
  w[i,t] ~ normal(0, 1)
  d[t] = 0.5 * d[t-1] + ed[t]
  f[t,m] = f[t-1,m] + ef[t,m]
  v[i,t] = rho_v[i] * v[i,t-1] + ev[i,t]
  ar[i,t] = rho_e[i] * ar[i,t-1] + sqrt(variance[i] * (1 - rho_e[i] ** 2)) * w[i,t]
  ma[i,t] = sqrt(variance[i] / (1 + theta[i] ** 2)) * (w[i,t] + theta[i] * w[i,t-1])
  eps[i,t] = (i <= N / 2) * ar[i,t] + (i > N / 2) * ma[i,t]
  x[i,t] = a1[i] + a2[i] * d[t] + gamma1[i] * f[t,1] + gamma3[i] * f[t,3] + v[i,t]
  y[i,t] = alpha[i] + b[i] * x[i,t] + lambda1[i] * f[t,1] + lambda2[i] * f[t,2] + eps[i,t]
methods:
  POLS: {method: pooled}
  FE: {method: lsdv, conventions: ols}
  FEinf: {method: lsdv, conventions: ols, common: ['f[t,1]', 'f[t,2]']}
  # Fitted: the text gives these two a trend.
  MG: {trend: c}
  MGinf: {method: mean-group, trend: c, x: [x, 'f[t,1]', 'f[t,2]']}
estimators:
  POLS:
  POLS2:
  FE:
  FE2:
  CCEP: {of: cce.beta_pooled, se: se_ols}
  FD:
  FEinf:
  CMG: cce
  AMGi:
  AMGii:
  MG:
  MGinf: MGinf.beta1
measure:
  bias100: {bias: , true: 1, scale: 100, digits: 2}
  rmse100: {rmse: , true: 1, scale: 100, digits: 2}
table:
  sections: T
  columns: [N, measure]
  wrap: 2
  digits: 3
  labels: {N: $N$, T: $T$}
  values:
    measure: {bias100: 100 × bias, rmse100: 100 × RMSE}
published: {values: bond-eberhardt-tableb1, replications: 1000}
readings:
  as-written:
    methods:
      MG: {trend: ct}
      MGinf: {trend: ct}
