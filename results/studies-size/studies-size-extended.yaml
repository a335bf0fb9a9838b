extends: studies-size
methods:
  slope-homogeneity:
    y: u
    trend: terms
  granger:
    y: u
  breitung:
    y: y
    trend: terms
  pooled:
    y: u
    trend: terms
  amg:
    y: u
    trend: terms
  pmg:
    y: u
    trend: terms
  cs-ardl:
    y: u
    trend: terms
