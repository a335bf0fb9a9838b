extends: table6.yaml
title: 'Kao (1999), Table 7: Power at 5% with $N = T = 50$ and $\rho = 0.90$'
parameters: {rho: 0.9}
published: {values: kao-table7}
