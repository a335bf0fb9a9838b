extends: _estimators.yaml
title: 'Bond and Eberhardt (2013), Table 1: Estimators of the mean slope, for $N = 50$ and $T = 30$'
replications: 1000
burn_in: 49
parameters: {N: 50, T: 30, drift: [0.015, 0.012, 0.01], trends: 0, feedback: 0, clubs: 0}
indexes: {m: 3}
grid:
  case:
    - name: baseline
      methods: {FDIV: null, AMGiIV: null, AMGiiIV: null}
    - name: trends
      trends: 1
      methods:
        FDIV: null
        AMGiIV: null
        AMGiiIV: null
        # The infeasible estimators have the true regressors, and here a trend is one of them.
        FEinf: {common: ['f[t,1]', 'f[t,2]', t]}
        MGinf: {trend: ct}
    - {name: feedbacks, feedback: 0.25}
    - {name: clubs, clubs: 1}
dgp: |
  alpha[i] ~ normal(0, 1)   # The paper gives no distribution for alpha and a.
  a[i] ~ normal(0, 1)
  lambda1[i] ~ uniform(0, 1)
  lambda2[i] ~ uniform(0.25, 1.25)
  gamma1[i] ~ uniform(0, 1)
  gamma3[i] ~ uniform(0.25, 1.25)
  slope[i] ~ uniform(0.75, 1.25)
  g[i] ~ uniform(-0.02, 0.03)
  variance[i] ~ uniform(0.001, 0.003)
  b[i] = (1 - clubs) * slope[i] + clubs * (0.75 + 1.25 * (i <= N / 5))
  v[t,m] ~ normal(0, sqrt(0.00125))
  f[t,m] = drift[m] + f[t-1,m] + v[t,m]
  eps[i,t] ~ normal(0, sqrt(0.00125))
  e[i,t] ~ normal(0, sqrt(variance[i]))
  w[i,t] = 0.25 * w[i,t-1] + e[i,t] + feedback * eps[i,t-1]
  x[i,t] = a[i] + gamma1[i] * f[t,1] + gamma3[i] * f[t,3] + w[i,t]
  y[i,t] = alpha[i] + b[i] * x[i,t] + lambda1[i] * f[t,1] + lambda2[i] * f[t,2] +
    trends * g[i] * t + eps[i,t]
methods:
  FDIV: {method: pooled, differences: true, period_dummies: true, instrument_lags: 1}
  FEinf: {method: lsdv, conventions: ols, common: ['f[t,1]', 'f[t,2]']}
  AMGiIV: {method: amg, trend: ct, impose: true, instrument_lags: 1}
  AMGiiIV: {method: amg, trend: c, instrument_lags: 1}
  MGinf: {method: mean-group, trend: c, x: [x, 'f[t,1]', 'f[t,2]']}
estimators:
  POLS2:
  FE2:
  CCEP: {of: cce.beta_pooled, se: se_ols}
  FD:
  FDIV:
  FEinf:
  CMG: cce
  AMGi:
  AMGiIV:
  AMGii:
  AMGiiIV:
  MG:
  MGinf: MGinf.beta1
table:
  sections: case
  values:
    case: {baseline: Baseline, trends: Unit trends, feedbacks: Feedback, clubs: Two clubs of slopes}
published: {values: bond-eberhardt-table1, replications: 1000}
readings:
  as-written:
    methods:
      AMGiiIV: {trend: ct}
      MGinf: {trend: ct}
