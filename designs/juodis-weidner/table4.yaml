extends: _dgp.yaml
title: 'Juodis and Weidner (2026), Table 4: Bias and variance in DGP 4, with a nonlinear factor part'
parameters: {kappa: 0.5, rho: 0, linear: 0}
published: {values: juodis-weidner-table4}
