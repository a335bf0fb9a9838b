title: 'Pesavento (2004), Table 2: Size-adjusted power at 5%, for $T = 100$'
replications: 5000
# Fitted: the sample starts with an observed zero, so that each regression has 100 rows.
parameters: {N: 1, T: 100 + zero, zero: 1}
grid:
  case:
    - {name: i, terms: n}
    - {name: ii, terms: c}
    - {name: iii, terms: ct}
  R2: [0, 0.3, 0.7]
  c: [0, 5, 10, 15, 20]
dgp: |
  v1[i,t] ~ normal(0, 1)
  e[i,t] ~ normal(0, 1)
  v2[i,t] = sqrt(R2) * v1[i,t] + sqrt(1 - R2) * e[i,t]
  x[i,t] = x[i,t-1] + (t > zero) * v1[i,t]
  u[i,t] = (1 - c / 100) * u[i,t-1] + (t > zero) * v2[i,t]
  y[i,t] = x[i,t] + u[i,t]
methods:
  engle-granger: {trend: terms, lags: 0, null_draws: 0}
  boswijk: {trend: terms, lags: 0, null_draws: 0}
  johansen: {trend: terms, lags: 0, rank: 0}
measure:
  rejection:
    of: {ADF: engle-granger.ADF, ECR: boswijk.t, Wald: boswijk.F, lmax: johansen.max_r0}
    critical_values: {c: 0}
table:
  sections: case
  rows: [R2, statistic]
  columns: [c]
  digits: 3
  labels: {R2: $R^2$, c: $c$, lmax: '$\lambda_{\mathrm{max}}$'}
  values:
    case: {i: (i) No deterministic terms, ii: (ii) A constant, iii: (iii) A constant and a trend}
  notes:
    - The equilibrium error has the root $1 - c/100$. Critical values are simulated at $c = 0$.
published:
  source: Pesavento (2004), Journal of Econometrics 122, 349-384
  values: pesavento-table2
  replications: 5000
readings:
  as-written:
    parameters: {zero: 0}
