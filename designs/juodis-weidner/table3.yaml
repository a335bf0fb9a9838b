extends: _dgp.yaml
title: 'Juodis and Weidner (2026), Table 3: Bias and variance in DGP 3, with a linear factor part'
parameters: {kappa: 0.5, rho: 0, linear: 1}
published: {values: juodis-weidner-table3}
