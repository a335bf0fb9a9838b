extends: table4.yaml
title: 'Kao (1999), Table 5: Power at 5% for $\sigma = 1$, $\rho = 0.90$, $\pi = 0$ and $\theta = 0$'
parameters: {rho: 0.9}
published: {values: kao-table5}
