"""The symbols that the papers give to the statistics, for LaTeX, HTML and plots.

Plain text and Markdown keep the names, which are also those of the DataFrames and the designs.
"""

import re
from collections.abc import Collection, Iterable, Mapping
from dataclasses import replace

from mcframe.method_lookup import is_bundled
from mcframe.report.render.table import Table

FORMATS_WITH_SYMBOLS = ("latex", "html")

# By method: its short title, and the symbol of each test statistic.
SYMBOLS: dict[str, tuple[str, dict[str, str]]] = {
    "westerlund": (
        "Westerlund",
        {"Gt": r"$G_\tau$", "Ga": r"$G_\alpha$", "Pt": r"$P_\tau$", "Pa": r"$P_\alpha$"},
    ),
    "pedroni": (
        "Pedroni",
        {
            "panel_v": "panel $Z_v$",
            "panel_Zrho": r"panel $Z_\rho$",
            "panel_Zt": "panel $Z_t$",
            "panel_ADF": "panel $Z_t^*$ (ADF)",
            "group_Zrho": r"group $\tilde{Z}_\rho$",
            "group_Zt": r"group $\tilde{Z}_t$",
            "group_ADF": r"group $\tilde{Z}_t^*$ (ADF)",
        },
    ),
    "kao": (
        "Kao",
        {
            "DF_rho": r"$DF_\rho$",
            "DF_t": "$DF_t$",
            "DF_rho_star": r"$DF_\rho^*$",
            "DF_t_star": "$DF_t^*$",
            "ADF": "$ADF$",
            "DF_rho_corrected": r"corrected $DF_\rho$",
            "DF_t_corrected": "corrected $DF_t$",
            "ADF_corrected": "corrected $ADF$",
        },
    ),
    "variance-ratio": ("Variance ratio", {"VR_group": "$VR_G$", "VR_panel": "$VR_P$"}),
    "durbin-hausman": ("Durbin–Hausman", {"DHg": "$DH_g$", "DHp": "$DH_p$"}),
    "cce-cointegration": (
        "CCE",
        {"CADF_P": "$CADF_P$", "CADF_P_truncated": "truncated $CADF_P$"},
    ),
    "ecm-averages": ("ECM with averages", {"t_bar": r"$\bar{t}$"}),
    "engle-granger": ("Engle–Granger", {"ADF": "$ADF$"}),
    "boswijk": ("Boswijk", {"t": "$t$", "F": "$F$"}),
    "ips": ("IPS", {"Zt": r"$Z_{\bar{t}}$"}),
    "harris-tzavalis": ("Harris–Tzavalis", {"rho": r"$\hat\rho$"}),
    "llc": ("LLC", {"t_star": r"$t_\delta^*$"}),
    "breitung": ("Breitung", {"lambda": r"$\lambda$", "lambda_robust": r"$\lambda^*$"}),
    "slope-homogeneity": (
        "Pesaran–Yamagata",
        {"delta": r"$\tilde\Delta$", "delta_adj": r"$\tilde\Delta_{adj}$"},
    ),
    "granger": (
        "Dumitrescu–Hurlin",
        {"Wbar": r"$\bar{W}$", "Zbar": r"$\bar{Z}$", "Ztilde": r"$\tilde{Z}$"},
    ),
    "fisher-adf": ("Fisher-ADF", {"P": "$P$", "Pm": "$P_m$", "Z": "$Z$", "L": "$L^*$"}),
    "hadri": ("Hadri", {"LM_pooled": "pooled $LM$", "LM_by_unit": "$LM$ by unit"}),
    "bai-ng": ("Bai–Ng", {"Pe": r"$P_{\hat{e}}$"}),
    "phillips-sul": ("Phillips–Sul", {"G": "$G$", "Z": "$Z$", "Pm": "$P_m$"}),
    "moon-perron": ("Moon–Perron", {"ta": "$t_a^*$", "tb": "$t_b^*$"}),
    "cips": ("Pesaran", {"CIPS": "$CIPS$", "CIPS_truncated": "truncated $CIPS$"}),
}


def symbols_of_method(name: str) -> dict[str, str]:
    """By a statistic's short name. A plug-in has none, even if it has a bundled method's name."""
    if name not in SYMBOLS or not is_bundled(name):
        return {}
    return SYMBOLS[name][1]


def symbols_by_full_name(method_names: Mapping[str, str]) -> dict[str, str]:
    """From each label's method to symbols under names such as kao.DF_t. A label that the user has
    chosen stays, since it tells two versions of a method apart."""
    found = {}
    for label, name in method_names.items():
        for statistic, symbol in symbols_of_method(name).items():
            title = SYMBOLS[name][0] if label == name else label
            found[f"{label}.{statistic}"] = f"{title} {symbol}"
    return found


def write_symbols(text: str, symbols: Mapping[str, str], variables: Collection[str] = ()) -> str:
    """In a sentence. A word that may be one of the user's `variables` stays as it is."""

    def symbol(word: re.Match[str]) -> str:
        return word[0] if word[0] in variables else symbols.get(word[0], word[0])

    return re.sub(r"\w+(?:[-.]\w+)*", symbol, text)


def with_symbols(
    tables: Iterable[Table], symbols: Mapping[str, str], variables: str
) -> list[Table]:
    """In the row labels and the notes. `variables` is the text that names the user's variables."""
    words = set(re.findall(r"\w+", variables))
    changed = []
    for table in tables:
        lines = []
        for line in table.lines:
            first, *others = line.entries
            first = first._replace(text=symbols.get(first.text, first.text))
            lines.append(line._replace(entries=[first, *others]))
        notes = [write_symbols(note, symbols, words) for note in table.notes]
        changed.append(replace(table, lines=lines, notes=notes))
    return changed
