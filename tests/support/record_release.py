"""Record what a release stored, drew and offered, for test_promises.py. For the second one:

    git worktree add ../release-2 8c78026
    PYTHONPATH=../release-2 .venv/bin/python tests/support/record_release.py 2

This writes the zip and JSON files in fixtures/release-2, and runs program.py there. Words after the
number, such as `commands`, choose among the parts. Run it to record more of a release, never to
make a failing test pass: it refuses any source but that of the release's commit.
"""

import io
import json
import os
import re
import shlex
import subprocess
import sys
import tarfile
import tempfile
import zipfile
from contextlib import chdir, suppress
from pathlib import Path

import release_probes as probes

import mcframe

TESTS = Path(__file__).resolve().parents[1]
CHECKOUT = Path(mcframe.__file__).resolve().parent.parent
# The docs' commands that need a download, or the committed results.
NOT_RUN = re.compile(r"^apply | results/")


def check_source(commit):
    archive = [
        "git",
        "-C",
        TESTS.parent,
        "archive",
        commit,
        "mcframe",
        "designs",
        "docs",
        "README.md",
    ]
    with tarfile.open(fileobj=io.BytesIO(subprocess.check_output(archive))) as released:
        for member in released:
            if not member.isfile():
                continue
            path = CHECKOUT / member.name
            if not path.is_file() or path.read_bytes() != released.extractfile(member).read():
                sys.exit(f"{path} is not as in {commit}: set PYTHONPATH to a checkout of that")


def interrupt(share, stored, wanted):
    if stored:
        raise KeyboardInterrupt


def store_run(release, name):
    """The folder as the release left it, in runs/; what the release read from it, in expected/."""
    folder, expected = Path("runs", name), Path("expected", name)
    if name in ("unfinished", "resumed"):
        with suppress(KeyboardInterrupt):
            release.execute(name, folder, progress=interrupt)
    if name != "unfinished":
        release.execute(name, folder)
    result = mcframe.load_result(folder)
    assert result.finished == (name != "unfinished")
    expected.mkdir(parents=True)
    for kind in release.cases.FRAMES:
        if len(frame := probes.frame(result, kind)):
            frame.to_csv(expected / f"{kind}.csv", index=False, float_format="%.11g")
    (expected / "agreement.json").write_text(json.dumps(result.agreement))
    (expected / "table.md").write_text(result.report("markdown"), "utf-8")
    (expected / "with-se.md").write_text(result.report("markdown", se=True), "utf-8")


def write_zip(target, folders):
    paths = [path for folder in folders for path in Path(folder).rglob("*") if path.is_file()]
    with zipfile.ZipFile(target, "w") as archive:
        for path in sorted(paths):
            content = path.read_bytes()
            for place in (Path.cwd(), CHECKOUT, TESTS.parent, sys.prefix):
                assert str(place).encode() not in content, f"{path} names {place}"
            archive.writestr(zipfile.ZipInfo(path.as_posix()), content, zipfile.ZIP_DEFLATED, 9)


def write_runs(release):
    release.copy_inputs()
    for name in release.cases.RUNS:
        store_run(release, name)
    write_zip(release.folder / "runs.zip", ["runs", "expected"])


def write_advice(release):
    """Each folder of `advise --out`, in advice/; its data and its design's draws, in expected/."""
    if not release.cases.ADVICE:
        return
    release.copy_inputs()
    for name, (design, flags) in release.cases.ADVICE.items():
        folder, expected = f"advice/{name}", Path("expected", name)
        expected.mkdir(parents=True)
        probes.run_command(f"sample {design} --out expected/{name}/panel.csv")
        probes.run_command(f"advise expected/{name}/panel.csv {flags} --out {folder}")
        rows = mcframe.run(f"{folder}/design.yaml", out=name, jobs=1).replications()
        rows.to_csv(expected / "replications.csv", index=False, float_format="%.11g")
    write_zip(release.folder / "advice.zip", ["advice", "expected"])


def document_and_grid(release, design, reading):
    """These are not public, and so each release has them in its own place."""
    if release.number == 1:
        from mcframe.design.build import read_document
        from mcframe.design.grid import Grid

        document = read_document(design, reading)[1]
        return document, Grid(document)
    from mcframe.design.draft import read_draft

    draft = read_draft(design, None, None, None, reading)
    return draft.document, draft.grid()


def samples(release, design):
    """In each reading, the first cell in the first block, and the last in a later one."""
    document, _ = document_and_grid(release, design, None)
    for reading in [None, *document.get("readings", {})]:
        _, grid = document_and_grid(release, design, reading)
        last = grid.values(grid.points()[-1])
        yield {"reading": reading, "replication": 2}
        # A list cannot be passed on as it is, and the name of its case chooses it anyway.
        cell = {key: last[key] for key in grid.keys if isinstance(last[key], int | float | str)}
        yield {"reading": reading, "replication": 450, "set": cell}
    if design in release.cases.DESIGNS:
        yield {"replication": 200, "seed": 0}
        yield {"replication": 201, "seed": 2**40}


def as_lines(value, depth):
    """JSON that is spread over lines down to `depth`, so that a diff can be read."""
    if depth == 0 or not isinstance(value, dict | list):
        return json.dumps(value)
    if isinstance(value, list):
        return "[\n" + ",\n".join(as_lines(item, depth - 1) for item in value) + "\n]"
    lines = (f"{json.dumps(key)}: {as_lines(item, depth - 1)}" for key, item in value.items())
    return "{\n" + ",\n".join(lines) + "\n}"


def write_draws(release):
    release.copy_inputs()
    bundled = list(mcframe.list_designs().name)
    draws = {
        "numpy": probes.numpy_streams(),
        "samples": {
            design: [
                [given, probes.fingerprint(design, given)] for given in samples(release, design)
            ]
            for design in [*bundled, *release.cases.DESIGNS]
        },
        "methods": probes.method_streams(release),
        "figures": {design: probes.figures(design) for design in bundled},
    }
    # What an earlier release recorded in just the same way need not be tested twice.
    for earlier in release.earlier():
        known = earlier.read("draws.json")
        for part in ("samples", "figures"):
            draws[part] = {
                d: found for d, found in draws[part].items() if found != known[part].get(d)
            }
    parts = (
        f'"{key}": {as_lines(value, 2 if key == "samples" else 1)}' for key, value in draws.items()
    )
    (release.folder / "draws.json").write_text("{\n" + ",\n".join(parts) + "\n}\n")


def write_interface(release):
    release.copy_inputs()
    facts = {part: list(dict.fromkeys(find())) for part, find in probes.INTERFACE.items()}
    (release.folder / "interface.json").write_text(as_lines(facts, 2) + "\n")


def page_examples(page):
    """The files that a page's examples define, and their commands without the word mcframe."""
    files, lines = {}, []
    for code in re.findall(r"^```\w+\n(.*?)^```", page.read_text("utf-8"), re.M | re.S):
        named = re.match(r"# (\w+\.(?:yaml|py|csv))\n", code)
        if named:
            files[named[1]] = code
        lines += re.findall(r"^mcframe (.*?)(?: +[#>] .*)?$", code, re.M)
    return files, [line for line in lines if not NOT_RUN.search(line)]


def with_few_draws(line):
    """Only the numbers of replications and of bootstrap draws change."""
    words = shlex.split(line)
    if words[0] in ("run", "compare") and "--reps" not in words:
        words += ["--reps", "20"]
    for flag, few in {"--reps": "20", "--bootstrap": "39"}.items():
        if flag in words:
            words[words.index(flag) + 1] = few
    return shlex.join(words)


def write_commands(release):
    """Each page is a session of its own, in an empty folder."""
    pages = [CHECKOUT / "README.md", *sorted(CHECKOUT.glob("docs/*.md"))]
    examples = {page.name: page_examples(page) for page in pages}
    every_file = {name: text for files, _ in examples.values() for name, text in files.items()}
    for name, lines in release.cases.COMMANDS.items():
        words = " ".join(lines).split()
        examples[name] = {file: text for file, text in every_file.items() if file in words}, lines
    sessions = {}
    for name, (files, lines) in examples.items():
        if not lines:
            continue
        Path(name).mkdir()
        with chdir(name):
            for file, text in files.items():
                Path(file).write_text(text, "utf-8")
            effects = {line: probes.command_effects(line) for line in map(with_few_draws, lines)}
        sessions[name] = {"files": files, "commands": effects}
    (release.folder / "commands.json").write_text(as_lines(sessions, 3) + "\n")


def run_program(release):
    environment = os.environ | {"PYTHONPATH": str(CHECKOUT)}
    subprocess.run([sys.executable, release.folder / "program.py"], env=environment, check=True)


PARTS = {
    "interface": write_interface,
    "runs": write_runs,
    "draws": write_draws,
    "advice": write_advice,
    "commands": write_commands,
    "program": run_program,
}


def main():
    number, *chosen = sys.argv[1:]
    release = probes.Release(int(number))
    check_source(release.cases.COMMIT)
    if len(chosen) == 1:
        with tempfile.TemporaryDirectory() as scratch, chdir(scratch):
            PARTS[chosen[0]](release)
        return
    # Each part has a process of its own, so that none sees the plug-ins that another has loaded.
    for part in chosen or PARTS:
        subprocess.run([sys.executable, __file__, number, part], check=True)


if __name__ == "__main__":
    main()
