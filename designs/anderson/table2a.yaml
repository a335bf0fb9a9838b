extends: _dols.yaml
title: 'Anderson, Qian and Rasche (2006), Table 2A: Power of the LM test at 5%, DOLS, $T = 50$'
grid:
  T: [50]
  theta: [0.05, 0.10, 0.15, 0.20]
measure:
  rejection: {level: 0.05}
table: {columns: [theta, case], wrap: 2}
published: {values: anderson-table2a}
