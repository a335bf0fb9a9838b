extends: _dgp.yaml
title: 'Juodis and Weidner (2026), Table 2: Bias and variance in DGP 2, with a nonlinear factor part'
parameters: {kappa: 0, rho: 0.5, linear: 0}
published: {values: juodis-weidner-table2}
