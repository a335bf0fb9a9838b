extends: table2a.yaml
title: 'Anderson, Qian and Rasche (2006), Table 2B: Power of the LM test at 5%, DOLS, $T = 100$'
grid:
  T: [100]
published: {values: anderson-table2b}
