extends: _dgp.yaml
title: 'Juodis and Weidner (2026), Table 1: Bias and variance in DGP 1, with a linear factor part'
parameters: {kappa: 0, rho: 0.5, linear: 1}
published: {values: juodis-weidner-table1}
