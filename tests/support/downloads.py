"""Made-up numbers in the layouts in which people keep panels, and offices publish them."""

import csv
import io
import zipfile
from pathlib import Path

import numpy as np
import pandas as pd
from helpers import as_panel, random_walks, values

UNITS, YEARS = ["Alba", "Borea, Rep.", "Corva", "Dunia"], list(range(1991, 2011))
Y, X = ((array + 50).round(2) for array in random_walks(3, len(YEARS), len(UNITS), 1))
X = X[:, :, 0]
SERIES = {"y": Y, "x": X, "other": (X * Y).round(1)}
LONG = pd.DataFrame(
    {
        "country": np.repeat(UNITS, len(YEARS)),
        "year": YEARS * len(UNITS),
        **{name: data.T.ravel() for name, data in SERIES.items()},
    }
)
CODES = [unit[:3].upper() for unit in UNITS]
TITLES = {"y": "Output, total (US$)", "x": "Fuel use (% of GDP)", "other": "Output, total"}
BANK_CODES = {"y": "NY.OUT.KD", "x": "EG.FUEL.ZS", "other": "NY.OUT"}
EACH = [(n, name, data[:, n].tolist()) for name, data in SERIES.items() for n in range(len(UNITS))]


def expected(method, with_x=True):
    panel = as_panel(Y, X[:, :, None]) if with_x else as_panel(Y)
    return list(values(method, panel).values())


def text(rows, **dialect):
    out = io.StringIO()
    csv.writer(out, **dialect).writerows(rows)
    return out.getvalue()


def written(name, content, encoding="utf-8"):
    Path(name).write_bytes(content.encode(encoding))
    return name


def workbook(sheets, name="data.xlsx"):
    with pd.ExcelWriter(name) as book:
        for title, rows in sheets.items():
            pd.DataFrame([dict(enumerate(row)) for row in rows]).to_excel(
                book, sheet_name=title, header=False, index=False
            )
    return name


def bank_rows():
    head = ["Country Name", "Country Code", "Indicator Name", "Indicator Code", 1990, *YEARS]
    return [
        ["Data Source", "Made-up Indicators"],
        [],
        ["Last Updated Date", "2020-01-02"],
        [],
        head,
        *([UNITS[n], CODES[n], TITLES[v], BANK_CODES[v], "", *data] for n, v, data in EACH),
    ]


BANK_COUNTRIES = [["Country Code", "Region", "TableName"], *([c, "North", c] for c in CODES)]
BANK_INDICATORS = [
    ["INDICATOR_CODE", "SOURCE_NOTE"],
    *([c, "A, b\nc"] for c in BANK_CODES.values()),
]


def bank_csv():
    rows = [[*row, ""] if row else row for row in bank_rows()]
    return written("API.csv", text(rows, quoting=csv.QUOTE_ALL), "utf-8-sig")


def bank_zip():
    with zipfile.ZipFile("API.zip", "w") as archive:
        archive.writestr("Metadata_Indicator_API.csv", text(BANK_INDICATORS))
        archive.write(bank_csv())
        archive.writestr("Metadata_Country_API.csv", text(BANK_COUNTRIES))
    return "API.zip"


def bank_xls():
    import xlwt

    book = xlwt.Workbook()
    for title, rows in {"Data": bank_rows(), "Metadata - Countries": BANK_COUNTRIES}.items():
        sheet = book.add_sheet(title)
        for r, row in enumerate(rows):
            for c, cell in enumerate(row):
                sheet.write(r, c, cell)
    book.save("API.xls")
    return "API.xls"


def databank():
    head = ["Series Name", "Series Code", "Country Name", "Country Code"]
    rows = [
        [*head, *(f"{year} [YR{year}]" for year in [*YEARS, 2011])],
        *([TITLES[v], BANK_CODES[v], UNITS[n], CODES[n], *data, ".."] for n, v, data in EACH),
        *[[""] * 25] * 3,
        ["Data from database: Made-up Indicators", *[""] * 24],
        ["Last Updated: 01/02/2020", *[""] * 24],
    ]
    return written("databank.csv", text(rows))


def eurostat_tsv():
    lines = ["freq,unit,na_item,geo\\TIME_PERIOD\t" + "\t".join(f"{y} " for y in [1990, *YEARS])]
    for measure, factor in (("CLV10_MEUR", 1), ("PC_GDP", 0)):
        for n, name, data in EACH:
            cells = [": c", *(f"{factor * v} " for v in data[:-1]), f"{data[-1]} p"]
            lines.append("\t".join([f"A,{measure},{name.upper()}1,{CODES[n]}", *cells]))
    return written("estat.tsv", "\r\n".join(lines))


def eurostat_xlsx():
    def sheet(data):
        return [
            ["Data extracted on 01/02/2020 from [ESTAT]"],
            ["Dataset:", "Made-up accounts"],
            ["Time frequency", None, "Annual"],
            [],
            ["TIME", *(cell for year in YEARS for cell in (str(year), None))],
            ["GEO (Labels)"],
            *([u, *(c for v in data[:, n] for c in (v, "p"))] for n, u in enumerate(UNITS)),
            [],
            ["Special value"],
            [":", "not available"],
            ["Available flags:"],
            ["p", "provisional"],
        ]

    return workbook({"Summary": [["Contents"]], "Sheet 1": sheet(Y), "Sheet 2": sheet(X)})


def imf_outlook():
    """Called .xls, but text in UTF-16."""
    rows = [
        ["WEO Country Code", "ISO", "WEO Subject Code", "Country", "Scale", 1990, *YEARS,
         "Estimates Start After"],
        *([900 + n, CODES[n], f"N{v.upper()}_R", UNITS[n], "Billions", "n/a",
           *(f"{1000 * x:,.3f}" for x in data), 2008] for n, v, data in EACH),
        [],
        ["Made-up Fund, Outlook Database, April 2020"],
    ]  # fmt: skip
    return written("WEO.xls", text(rows, delimiter="\t"), "utf-16-le")


def oecd_csv():
    head = ["STRUCTURE", "REF_AREA", "Reference area", "MEASURE", "Measure", "TIME_PERIOD",
            "Time period", "OBS_VALUE", "Observation value", "UNIT_MULT", "OBS_STATUS"]  # fmt: skip
    rows = [
        ["DATAFLOW", CODES[n], UNITS[n], v.upper(), TITLES[v], year, "", x, "", 6, "A"]
        for n, v, data in EACH
        for year, x in zip(YEARS, data, strict=True)
    ]
    return written("oecd.csv", text([head, *rows[::-1]]))


def oecd_xlsx():
    rows = [
        ["Made-up accounts"],
        ["Measure: Output"],
        [None, "Time period", None, *map(str, YEARS)],
        [None, "Reference area"],
        *([None, unit, None, *Y[:, n]] for n, unit in enumerate(UNITS)),
        [None, "© Terms & conditions"],
    ]
    return workbook({"Table": rows, "Overview": [["Made-up accounts"]]})


def spread(by, name):
    wide = LONG.set_index(["country", "year"]).unstack(by)
    return wide.set_axis([name.format(*pair) for pair in wide.columns], axis=1)


def saved(frame, name="data.csv", **options):
    (frame.to_csv if name.endswith("csv") else frame.to_excel)(name, **options)
    return name


def sheets(frames, name="data.xlsx"):
    with pd.ExcelWriter(name) as book:
        for title, frame in frames.items():
            frame.to_excel(book, sheet_name=title)
    return name


INDEXED = LONG.set_index(["country", "year"])
STACKED = LONG.melt(["country", "year"], var_name="what", value_name="amount")
BANK = {"y": "NY.OUT.KD", "x": "EG.FUEL.ZS", "unit": "Country Name"}
BY_TITLE = {"y": TITLES["y"], "x": TITLES["x"]}
ALONE = {"x": None}
# How to write each, what differs in the call, and what the report then says.
LAYOUTS = {
    "World Bank": (bank_csv, BANK, "named in Indicator Code"),
    "World Bank, by title": (bank_csv, BANK | BY_TITLE, "named in Indicator Name"),
    "World Bank, zipped": (bank_zip, BANK, "from API; wide"),
    "World Bank, xls": (bank_xls, BANK | {"unit": "country code"}, "from Data; wide"),
    "DataBank": (databank, BANK, "a column per period"),
    "Eurostat": (
        eurostat_tsv,
        {"y": "Y1", "x": "X1", "unit": "geo", "where": "unit == 'CLV10_MEUR'"},
        "named in na_item",
    ),
    "Eurostat, xlsx": (eurostat_xlsx, {"y": "Sheet 1", "x": "Sheet 2"}, "a sheet per variable"),
    "Eurostat, one sheet": (
        eurostat_xlsx,
        ALONE | {"sheet": "Sheet 1", "unit": "GEO (Labels)", "time": "time"},
        "every cell taken for y",
    ),
    "IMF": (imf_outlook, {"y": "NY_R / 1000", "x": "NX_R / 1000"}, "in WEO Subject Code"),
    "OECD": (oecd_csv, {"unit": "REF_AREA", "time": "TIME_PERIOD"}, "values in OBS_VALUE"),
    "OECD, xlsx": (oecd_xlsx, ALONE | {"unit": "Reference area"}, "a column per period"),
    "stacked": (lambda: saved(STACKED, index=False), {}, "values in amount"),
    "gdp_1990": (lambda: saved(spread("year", "{}_{}")), {}, "such as y_1991"),
    "gdp1990": (lambda: saved(spread("year", "{}{}")), {}, "such as y1991"),
    "1990.gdp": (lambda: saved(spread("year", "{1}.{0}")), {}, "such as 1991.y"),
    "x1_1990 beside x_1990": (
        lambda: saved(spread("year", "{}_{}").rename(columns=lambda c: c.replace("other", "x1"))),
        {},
        "such as y_1991",
    ),
    "x11990 beside x1990": (
        lambda: saved(spread("year", "{}{}").rename(columns=lambda c: c.replace("other", "x1"))),
        {},
        "such as y1991",
    ),
    "provisional years, and empty quarters": (
        lambda: (
            INDEXED.y.unstack()
            .rename(columns={2009: "2009p", 2010: "2010 (est.)"})
            .assign(**{"2010Q1": "..", "Mean 1991 to 2010": 1})
        ),
        ALONE,
        "Mean 1991 to 2010. Periods without any value were passed over: 2010Q1",
    ),
    "a row of measures": (
        lambda: written("data.csv", LONG.to_csv(index=False).replace("\n", "\n,,US$,kg,\n", 1)),
        {},
        "line 2",
    ),
    "no corner, and decimal commas": (
        lambda: saved(INDEXED.y.unstack(0).rename_axis(None), sep=";", decimal=","),
        ALONE,
        "a column per unit",
    ),
    "variables named by numbers": (
        lambda: saved(STACKED.replace({"y": "5510", "x": "5419", "other": "5312"}), index=False),
        {"y": "5510", "x": "5419"},
        "named in what",
    ),
    "X1990": (lambda: saved(INDEXED.y.unstack().add_prefix("X")), ALONE, "a column per period"),
    "gdp_USA": (lambda: saved(spread("country", "{}_{}")), {}, "variable and unit"),
    "USA_gdp": (lambda: saved(spread("country", "{1}_{0}")), {}, "variable and unit"),
    "a column per unit": (lambda: saved(INDEXED.y.unstack(0)), ALONE, "a column per unit"),
    "with no corner": (
        lambda: saved(INDEXED.y.unstack(0).rename_axis(None)),
        ALONE,
        "year in the first column",
    ),
    "units across, stacked": (
        lambda: saved(STACKED.pivot(index=["what", "year"], columns="country", values="amount")),
        {},
        "named in what",
    ),
    "merged rows": (lambda: saved(INDEXED, "data.xlsx"), {}, "merged with the cell above"),
    "merged and wide": (
        lambda: saved(
            STACKED.pivot(index=["what", "country"], columns="year", values="amount"), "data.xlsx"
        ),
        {},
        "merged with the cell above",
    ),
    "variables over years": (lambda: saved(INDEXED.unstack(), "data.xlsx"), {}, "and period"),
    "units over variables": (
        lambda: workbook(
            {
                "a": [
                    [None, *(cell for unit in UNITS for cell in (unit, None))],
                    ["year", *["y", "x"] * len(UNITS)],
                    *([t, *np.c_[Y[n], X[n]].ravel()] for n, t in enumerate(YEARS)),
                ]
            }
        ),
        {},
        "variable and unit",
    ),
    "a sheet per unit": (
        lambda: sheets({"About": pd.DataFrame(["text"])} | {u: INDEXED.loc[u] for u in UNITS}),
        {},
        "a sheet per unit",
    ),
    "a wide sheet per unit": (
        lambda: sheets({u: INDEXED.loc[u].T for u in UNITS}),
        {},
        "a sheet per unit",
    ),
    "a sheet per variable": (
        lambda: sheets({name: INDEXED[name].unstack(0) for name in SERIES}),
        {},
        "a sheet per variable",
    ),
    "a wide frame": (lambda: INDEXED.y.unstack(0), ALONE, "a column per unit"),
    "a frame with two levels of columns": (lambda: INDEXED.unstack(0), {}, "variable and unit"),
}
