extends: studies-size
methods:
  pooled:
    y: u
    trend: terms
  amg:
    y: u
    trend: terms
