# Tables 1 to 3 of Kao (1999): the within regression of one random walk on another.
replications: 10000
seed: 1
parameters: {var_y: 2, var_x: 1}
dgp: |
  u[i,t] ~ normal(0, sqrt(var_y))
  e[i,t] ~ normal(0, sqrt(var_x))
  y[i,t] = y[i,t-1] + u[i,t]
  x[i,t] = x[i,t-1] + e[i,t]
methods:
  lsdv: {conventions: original}
measure:
  beta_mean: {mean: lsdv.beta}
  beta_ssd: {sd: lsdv.beta}
  beta_ese: {mean: lsdv.se}
  t_mean: {mean: lsdv.t}
  t_ssd: {sd: lsdv.t}
  reject_t: {rejection: lsdv.t, level: 0.05}
  r2_mean: {mean: lsdv.r2}
  dw_mean: {mean: lsdv.dw}
table:
  digits: 4
  labels:
    N: $N$
    T: $T$
    beta_mean: $\bar\beta$
    beta_ssd: $SSD(\hat\beta)$
    beta_ese: $ESE(\hat\beta)$
    t_mean: $\bar{t}_\beta$
    t_ssd: $SSD(t_\beta)$
    reject_t: $P(|t_\beta| > 1.96)$
    r2_mean: $\bar{R}^2$
    dw_mean: $\overline{DW}$
  notes:
    - A bar is the mean over replications, SSD the standard deviation, and ESE the mean estimated standard error.
published:
  source: Kao (1999), Journal of Econometrics 90, 1-44
  replications: 10000
readings:
  as-written:
    # Equation 13 has the variances the other way round. Unit means absorb its burn-in.
    parameters: {var_y: 1, var_x: 2}
    methods:
      lsdv: {conventions: textbook}
