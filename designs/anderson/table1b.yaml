extends: table1a.yaml
title: 'Anderson, Qian and Rasche (2006), Table 1B: Size of the LM test, DOLS, $T = 100$'
grid:
  T: [100]
published: {values: anderson-table1b}
