"""The bundled methods. The commands, the schema, the tests, the size study and the benchmark all
find a method by its line here."""

from importlib import import_module

from mcframe.methods.base import Method

BUNDLED = {
    "westerlund": "cointegration.westerlund.statistics:Westerlund",
    "pedroni": "cointegration.pedroni:Pedroni",
    "kao": "cointegration.kao:Kao",
    "variance-ratio": "cointegration.variance_ratio:VarianceRatio",
    "durbin-hausman": "cointegration.durbin_hausman:DurbinHausman",
    "cce-cointegration": "cointegration.cce_cointegration:CceCointegration",
    "ecm-averages": "cointegration.ecm_averages:EcmAverages",
    "engle-granger": "cointegration.time_series:EngleGranger",
    "boswijk": "cointegration.time_series:Boswijk",
    "kpss": "cointegration.kpss:Kpss",
    "dependence": "dependence.lm_and_cd:Dependence",
    "slope-homogeneity": "specification.slope_homogeneity:SlopeHomogeneity",
    "granger": "specification.granger:Granger",
    "johansen": "rank.johansen_and_box_tiao:Johansen",
    "box-tiao": "rank.johansen_and_box_tiao:BoxTiao",
    "panel-rank": "rank.panel_rank:PanelRank",
    "ips": "unit_root.im_pesaran_shin:ImPesaranShin",
    "harris-tzavalis": "unit_root.harris_tzavalis:HarrisTzavalis",
    "llc": "unit_root.levin_lin_chu:LevinLinChu",
    "breitung": "unit_root.breitung:Breitung",
    "fisher-adf": "unit_root.fisher_adf:FisherAdf",
    "hadri": "unit_root.hadri:Hadri",
    "bai-ng": "unit_root.bai_ng:BaiNg",
    "phillips-sul": "unit_root.phillips_sul:PhillipsSul",
    "moon-perron": "unit_root.moon_perron:MoonPerron",
    "cips": "unit_root.cips:Cips",
    "pooled": "estimators.pooled:Pooled",
    "lsdv": "estimators.lsdv:Lsdv",
    "mean-group": "estimators.mean_group:MeanGroup",
    "cce": "estimators.mean_group:CommonCorrelatedEffects",
    "amg": "estimators.augmented_mean_group:AugmentedMeanGroup",
    "fmols": "estimators.fmols_and_dols:FullyModified",
    "dols": "estimators.fmols_and_dols:Dynamic",
    "pmg": "estimators.pooled_mean_group:PooledMeanGroup",
    "cs-ardl": "estimators.cs_ardl:CrossSectionArdl",
    "brownian": "cointegration.westerlund.brownian:Brownian",
}
# The first release's methods. Any later name may be that of a user's plug-in already, so there the
# plug-in wins. This set never grows.
RESERVED = frozenset({
    "westerlund", "pedroni", "kao", "kpss", "dependence", "johansen", "box-tiao", "ips",
    "harris-tzavalis", "bai-ng", "phillips-sul", "moon-perron", "lsdv", "brownian",
})  # fmt: skip


def bundled_class(name: str) -> type[Method]:
    """The bundled method itself, even where a plug-in has taken its name."""
    module, attribute = BUNDLED[name].split(":")
    return getattr(import_module(f"mcframe.methods.{module}"), attribute)
