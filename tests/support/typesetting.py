"""Compile LaTeX tables, and say what went wrong."""

import re
import shutil
import subprocess
from itertools import pairwise
from pathlib import Path

import pytest

needs_latex = pytest.mark.skipif(not shutil.which("pdflatex"), reason="pdflatex is not installed")


def latex_faults(*tables):
    """Errors, boxes that stick out, and labels that are used twice."""
    body = "\\clearpage\n".join(tables)
    Path("all.tex").write_text(
        "\\documentclass{article}\\usepackage{booktabs}\\begin{document}\n"
        f"{body}\\end{{document}}",
        "utf-8",
    )
    done = subprocess.run(
        ["pdflatex", "-interaction=nonstopmode", "-draftmode", "all.tex"], capture_output=True
    )
    labels = sorted(re.findall(r"\\label\{(.*)\}", body))
    faults = re.findall(r"(?m)^!.*|Overfull.*|Float too large.*", done.stdout.decode("latin-1"))
    return faults + [label for label, after in pairwise(labels) if label == after]
