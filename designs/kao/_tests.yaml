# What Tables 4 to 8 share.
extends: _engle_granger.yaml
replications: 10000
methods:
  kao: {conventions: original, lags: 2, bandwidth: 5}
measure:
  rejection: {level: 0.05, short_names: true}
table:
  digits: 3
  labels:
    N: $N$
    T: $T$
    pi: $\pi$
    sigma: $\sigma$
    theta: $\theta$
    DF_rho: $DF_\rho$
    DF_t: $DF_t$
    DF_rho_star: $DF_\rho^*$
    DF_t_star: $DF_t^*$
    ADF: $ADF$
  notes:
    - Rejections are at the asymptotic critical value, $-1.645$.
published:
  source: Kao (1999), Journal of Econometrics 90, 1-44
  replications: 10000
readings:
  as-written:
    # The text discards 1,000 periods. All that survives of them is the start of z, and the shock
    # before the first period; at rho = 1 the unit means absorb the start.
    dgp: |
      z[i,0] ~ normal(0, (rho < 1) * sqrt((1 - rho ** 2000) / (1 - rho ** 2)))
      phi[i,0] ~ normal(0, sigma)
    methods:
      kao: {conventions: textbook}
