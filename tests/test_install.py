"""The built wheel, away from the checkout."""

import os
import subprocess
import sys
import zipfile
from pathlib import Path

from helpers import ROOT, command


def test_the_wheel_runs_a_bundled_table_where_no_cache_can_be_written():
    build = [sys.executable, "-m", "build", "--wheel", "--no-isolation", "--outdir", "dist", ROOT]
    subprocess.run(build, check=True, capture_output=True)
    with zipfile.ZipFile(next(Path("dist").glob("*.whl"))) as wheel:
        wheel.extractall("site")
    # Files where the cache folders would go stop even root, which ignores permissions.
    Path("site/mcframe/kernels/__pycache__").touch()
    Path("home").touch()
    environment = {
        name: value for name, value in os.environ.items() if not name.startswith(("NUMBA", "XDG"))
    }
    environment |= {"PYTHONPATH": str(Path("site").resolve()), "HOME": str(Path("home").resolve())}
    Path("empty").mkdir()
    done = command("run", "westerlund-table2", "--reps", 20, cwd="empty", env=environment)
    assert done.returncode == 0, done.stderr
    assert done.stderr.count("Compiling the kernels") == 1
    assert "agree with print" in done.stdout
