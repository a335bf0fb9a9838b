"""The faults of `make mutations` still fit the code, so that no clean-up retires one unseen."""

from helpers import ROOT
from mutations import MUTATIONS


def test_every_planted_fault_still_applies():
    for name, file, old, _, test_file in MUTATIONS:
        assert (ROOT / "mcframe" / file).read_text("utf-8").count(old) == 1, name
        assert (ROOT / "tests" / test_file).is_file(), name
