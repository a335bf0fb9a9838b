extends: _lags.yaml
title: 'Im, Pesaran and Shin (2003), Table 7: Size and power at 5%, with AR(1) errors and a trend'
parameters: {ar: 1, terms: ct}
published: {values: im-pesaran-shin-table7}
