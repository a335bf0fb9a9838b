# What Tables 4 to 7 share. The paper's T, here `rows`, counts the rows of the ADF regression.
replications: 2000
burn_in: 50
parameters:
  T: rows + p + 1
  ar: 0
  ma: 0
  terms: c
  K_bar: floor(3.21 * rows ** (1 / 3) + 0.5)   # Levin and Lin's truncation lag
dgp: |
  mu[i] ~ normal(0, 1) fixed
  variance[i] ~ uniform(0.5, 1.5) fixed
  rho[i] ~ uniform(0.2, 0.4) fixed
  psi[i] ~ uniform(-0.4, -0.2) fixed
  e[i,t] ~ normal(0, sqrt(variance[i]))
  eps[i,t] = ar * rho[i] * eps[i,t-1] + e[i,t] + ma * psi[i] * e[i,t-1]
  y[i,t] = (1 - phi) * mu[i] + phi * y[i,t-1] + eps[i,t]
methods:
  ips: {trend: terms, lags: p}
  # Fitted to the printed powers: the kernel's weights are 1 - j / K, and not 1 - j / (K + 1).
  llc: {trend: terms, lags: p, bandwidth: K_bar - 1}
measure:
  rejection: {of: {tbar: ips.Zt, LL: llc.t_star}}
table:
  digits: 3
  labels: {rows: $T$, N: $N$, tbar: '$\bar{t}$'}
  values: {phi: {1: Size, 0.9: Power}}
  notes:
    - The root is 1 for the size and 0.9 for the power, which is not size-adjusted.
published:
  source: Im, Pesaran and Shin (2003), Journal of Econometrics 115, 53-74
  replications: 2000
readings:
  as-written:
    methods:
      llc: {conventions: textbook, bandwidth: K_bar}
