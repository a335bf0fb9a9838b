"""Build the manual with Sphinx, from Markdown that is written for GitHub: `make docs`.

The source folder is the whole checkout, so that links mean what they mean there. A link to a file
that is no page copies that file into the site.
"""

import re
import shutil
from pathlib import Path

from docutils import nodes
from latex2mathml.converter import convert
from pygments.lexers.special import TextLexer
from sphinx.application import Sphinx
from sphinx.util import logging
from sphinx.writers.html5 import HTML5Translator

ROOT = Path(__file__).resolve().parents[2]
NAVIGATION = {
    "Start": ["install", "tutorial"],
    "Simulating": ["design-format", "runs", "compare", "plots", "plugins"],
    "Your data": ["analyse", "data", "advise", "calibration", "files", "cautions"],
    "Methods": [
        "methods",
        "methods-error-correction",
        "methods-residual",
        "methods-unit-root",
        "methods-factors",
        "methods-rank",
        "methods-time-series",
        "methods-specification",
        "methods-estimators",
    ],
    "Replications": [
        "../results/README",
        "replicate",
        "westerlund",
        "kao",
        "anderson",
        "im-pesaran-shin",
        "pesavento",
        "bayer-hanck",
        "bond-eberhardt",
        "juodis-weidner",
    ],
    "Reference": ["api", "references", "performance", "architecture"],
}
PAGES = [ROOT / "README.md", ROOT / "results/README.md", *(ROOT / "docs").glob("*.md")]
# Only the tables that a page links to: results/ also holds the user's own runs.
TABLES = {
    (page.parent / target).resolve()
    for page in PAGES
    for target in re.findall(r"\]\(([^)#:]+\.md)[)#]", page.read_text("utf-8"))
} - set(PAGES)

project = html_title = "mcframe"
root_doc = "README"
include_patterns = [path.relative_to(ROOT).as_posix() for path in (*PAGES, *TABLES)]
exclude_patterns = [".*", "site"]
extensions = ["myst_parser"]
myst_enable_extensions = ["dollarmath"]
myst_heading_anchors = 4
# Flags such as --lags must keep their two hyphens.
smartquotes = False
html_theme = "furo"
html_static_path = ["static"]
html_css_files = ["manual.css"]
html_math_renderer = "mathml"
html_copy_source = html_show_copyright = html_use_index = False


def complete_page(app: Sphinx, name: str, source: list[str]) -> None:
    """Add what Sphinx needs and GitHub would show: the navigation, and a title for each table."""
    if name == root_doc:
        for caption, pages in NAVIGATION.items():
            entries = "\n".join(f"docs/{page}" for page in pages)
            source[0] += f"\n```{{toctree}}\n:hidden:\n:caption: {caption}\n\n{entries}\n```\n"
    elif (path := ROOT / f"{name}.md") in TABLES:
        # Their figures would swamp the search.
        source[0] = f"---\norphan: true\nnosearch: true\n---\n# {path.parent.name}\n\n{source[0]}"


def write_mathml(writer: HTML5Translator, node: nodes.Element) -> None:
    """Browsers draw MathML themselves, so the site needs no script from elsewhere."""
    displayed = isinstance(node, nodes.math_block)
    mathml = convert(node.astext(), display="block" if displayed else "inline")
    # latex2mathml sets no space around a function's name.
    mathml = re.sub(
        r"<mi>(ln|log|det|exp)</mi>", r'<mo lspace="0.17em" rspace="0.17em">\1</mo>', mathml
    )
    if unknown := re.search(r"\\\w+", mathml):
        logging.getLogger(__name__).warning("unknown TeX command %s", unknown[0], location=node)
    writer.body.append(f'<div class="formula">{mathml}</div>' if displayed else mathml)
    raise nodes.SkipNode


def copy_front_page(app: Sphinx, error: Exception | None) -> None:
    if error is None:
        shutil.copyfile(app.outdir / f"{root_doc}.html", app.outdir / "index.html")


def setup(app: Sphinx) -> None:
    app.add_lexer("csv", TextLexer)
    app.add_html_math_renderer("mathml", (write_mathml, None), (write_mathml, None))
    app.connect("source-read", complete_page)
    app.connect("build-finished", copy_front_page)
