extends: table6.yaml
title: 'Kao (1999), Table 8: Size-adjusted power at 5% with $N = T = 50$ and $\rho = 0.85$'
parameters: {rho: 0.85}
measure:
  rejection: {size_adjust: {rho: 1}}
table:
  notes:
    - Each critical value is the 5% quantile of the statistic at $\rho = 1$, with the same $\pi$, $\sigma$ and $\theta$.
published: {values: kao-table8}
