extends: _dgp.yaml
title: 'Bayer and Hanck (2013), Table 4 (II): Size at 5%, with a constant and a trend'
parameters: {c: 0}
measure:
  rejection: {of: {lmax: johansen.max_r0, ADF: eg.ADF, F: ecm.F, ECR: ecm.t}}
  naive_lmax_ADF: {rejection: first.min_p, critical_value: 0.05}
  naive_F_ECR: {rejection: second.min_p, critical_value: 0.05}
  # A long sample stands in for the limit of the tests' joint null distribution.
  Fisher_lmax_ADF: {rejection: first.Fisher, critical_values: {T: 1000}}
  UR_lmax_ADF: {rejection: first.min_p, critical_values: {T: 1000}}
  Fisher_F_ECR: {rejection: second.Fisher, critical_values: {T: 1000}}
  UR_F_ECR: {rejection: second.min_p, critical_values: {T: 1000}}
  Fisher4: {rejection: all.Fisher, critical_values: {T: 1000}}
table:
  heads:
    Johansen and Engle-Granger: [lmax, ADF, naive_lmax_ADF, Fisher_lmax_ADF, UR_lmax_ADF]
    Boswijk and Banerjee: [F, ECR, naive_F_ECR, Fisher_F_ECR, UR_F_ECR]
    All four: [Fisher4]
  labels: {naive_lmax_ADF: naive, naive_F_ECR: naive}
  notes:
    - >-
      The naive test rejects if either test does. UR, the union of rejections, is the smaller
      p-value. It and Fisher's combination have critical values that are simulated at $T = 1000$.
published: {values: bayer-hanck-table4}
