extends: _aic.yaml
title: 'Westerlund (2006), Table 3: Power at the 5% level when $\alpha = -0.01$'
parameters: {alpha: -0.01, gamma: 1}
grid:
  comfac:
    - {name: Yes, beta_mean: 1, beta_sd: 0, var_v: [1]}
    - {name: No, beta_mean: 0, beta_sd: 1, var_v: [1, 2, 4]}
  N: [10, 20]
  T: [100, 200]
measure:
  rejection: {size_adjust: {alpha: 0}}
table:
  rows: [comfac, var_v, N, T]
  blank: [comfac, var_v]
  blank_together: true
  labels: {comfac: Comfac, var_v: '$\mathrm{var}(v_{it})$'}
  notes:
    - Power is size-adjusted. Comfac says whether the common-factor restriction holds, and $\mathrm{var}(v_{it})$ is the signal-to-noise ratio.
    - $^a$ Lags and leads chosen by the Akaike criterion. $^b$ Lags and leads set by a rule in $T$.
published: {values: westerlund-table3}
