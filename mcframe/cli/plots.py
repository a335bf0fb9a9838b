"""Commands that draw."""

import re
from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from mcframe.cli.messages import announce_plots
from mcframe.cli.options import Along, split_items
from mcframe.errors import InputError
from mcframe.paths import user_path

Size = Annotated[
    str | None, Option(metavar="WxH", help="Of the picture: in inches as 6.5x4, or as 16x10cm.")
]
NUMBER = r"\s*(\d+\.?\d*|\.\d+)\s*"
CENTIMETRES_PER_INCH = 2.54


def parse_size(text: str | None) -> tuple[float, float] | None:
    if text is None:
        return None
    found = re.fullmatch(f"{NUMBER}[x×,]{NUMBER}(in|cm)?", text.lower())
    if not found:
        raise InputError(f"write --size in inches as 6.5x4, or as 16x10cm, not '{text}'")
    unit = CENTIMETRES_PER_INCH if found[3] == "cm" else 1
    return float(found[1]) / unit, float(found[2]) / unit


def _design_name(source: Path) -> str:
    from mcframe.design.file.catalogue import find_design

    try:
        return find_design(str(source))[0]
    except InputError as error:
        raise InputError(f"'{source}' holds no run, and {error.cause}") from None


def plot(
    source: Annotated[
        Path, Argument(metavar="DIR", help="A run's folder; or a design, for its sample paths.")
    ],
    along: Along = None,
    statistics: Annotated[
        list[str] | None, Option(metavar="A,B", help="Draw only these statistics or methods.")
    ] = None,
    facets: Annotated[
        list[str] | None,
        Option(metavar="A,B", help="What makes the panels: keys, method or statistic; or none."),
    ] = None,
    axes: Annotated[
        list[str] | None, Option(metavar="ROWS,COLUMNS", help="The two keys of the heat map.")
    ] = None,
    size: Size = None,
    formats: Annotated[
        list[str] | None,
        Option("--format", metavar="A,B", help="png, pdf or svg; by default png,pdf."),
    ] = None,
    out: Annotated[
        Path | None, Option(metavar="DIR", help="The folder for the plots; by default the run's.")
    ] = None,
) -> None:
    """Write the plots of a stored run, or the sample paths of a design."""
    from mcframe.api.load_result import load_result
    from mcframe.api.sample import plot_sample
    from mcframe.api.support.plot_files import checked_formats, write_plots
    from mcframe.api.support.run_folder import RESULTS

    forms = checked_formats(split_items(formats))
    sides = parse_size(size)
    source = user_path(source)
    if out is not None:
        out = user_path(out)
    if source.is_dir():
        paths = load_result(source).save_plots(
            along,
            statistics=split_items(statistics),
            facets=[] if facets == ["none"] else split_items(facets),
            axes=split_items(axes),
            size=sides,
            format=forms,
            out=out,
        )
    else:
        name = _design_name(source)
        if along or statistics or facets or axes:
            raise InputError(
                f"--along, --statistics, --facets and --axes need a run's folder, and {source} "
                "is a design: run it first"
            )
        figure = plot_sample(str(source), size=sides)
        paths = write_plots({"paths": figure}, out or RESULTS / name, forms)
    announce_plots(paths)
