"""Commands that draw."""

from typing import TYPE_CHECKING

from mcframe.cli import options as o

if TYPE_CHECKING:
    from mcframe.api.result import Result


def save_plots(result: "Result", along: str | None) -> None:
    names = [str(path) for path in result.save_plots(along) if path.suffix == ".png"]
    o.say(
        f"Plots, each also as PDF: {' '.join(names)}" if names else "This run has nothing to plot."
    )


def plot(folder: o.Folder, along: o.Along = None) -> None:
    """Write a stored run's plots into its folder, as PNG and PDF."""
    from mcframe.api.saved import load_result

    save_plots(load_result(folder), along)
