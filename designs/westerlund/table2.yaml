extends: _aic.yaml
title: 'Westerlund (2006), Table 2: Size at the 5% level'
parameters: {gamma_shift: gamma}
grid:
  errors:
    - {phi: [0, -0.4, 0.4], gamma: 0}
    - {phi: 0, gamma: [0.4, 0.8]}
  N: [10, 20]
  T: [100, 200]
table:
  rows: [phi, gamma, N, T]
  blank: [phi, gamma]
  blank_together: true
  labels: {phi: $\phi$, gamma: $\gamma$}
  notes:
    - $\phi$ is the moving-average parameter, and $\gamma$ the coefficient on the change in the regressor, its lag and its lead.
    - $^a$ Lags and leads chosen by the Akaike criterion. $^b$ Lags and leads set by a rule in $T$.
published: {values: westerlund-table2}
