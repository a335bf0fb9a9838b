extends: _lags.yaml
title: 'Im, Pesaran and Shin (2003), Table 6: Size and power at 5%, with MA(1) errors'
parameters: {ma: 1}
published: {values: im-pesaran-shin-table6}
