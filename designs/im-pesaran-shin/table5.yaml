extends: _lags.yaml
title: 'Im, Pesaran and Shin (2003), Table 5: Size and power at 5%, with AR(1) errors'
parameters: {ar: 1}
published: {values: im-pesaran-shin-table5}
