"""List the bundled designs, and start a new one."""

import json
from pathlib import Path
from typing import TYPE_CHECKING

from mcframe.design.file.catalogue import bundled_applications, bundled_designs, find_design
from mcframe.design.file.extends import resolve_extends
from mcframe.design.file.json_schema import design_schema
from mcframe.design.file.keys import DesignKeys, subsection
from mcframe.design.file.yaml_reader import Section, load_yaml, read_text
from mcframe.design.file.yaml_writer import dump_yaml
from mcframe.design.sections.data import data_paths
from mcframe.errors import InputError
from mcframe.fingerprint import PACKAGE
from mcframe.paths import user_path
from mcframe.report.files import write_file

if TYPE_CHECKING:
    import pandas as pd

SCHEMA_FILE = "mcframe.schema.json"
TEMPLATE = PACKAGE / "design" / "file" / "template.yaml"


def bundled_titles() -> dict[str, str]:
    """By name: first the bundled designs, and then the tables of real data."""
    paths = bundled_designs() | bundled_applications()
    return {name: str(load_yaml(path).get("title", "")) for name, path in paths.items()}


def list_designs() -> "pd.DataFrame":
    """List the designs that come with mcframe.

    Returns
    -------
    DataFrame
        One row for each design, with the `name` that `mcframe.run` takes, and the `title`.

    Examples
    --------
    >>> import mcframe
    >>> titles = mcframe.list_designs().set_index("name")["title"]
    >>> titles["examples-share"]
    'Power when only a share of the units is cointegrated'
    """
    import pandas as pd

    found = bundled_titles()
    return pd.DataFrame(
        [(name, found[name]) for name in bundled_designs()], columns=["name", "title"]
    )


def schema_text() -> str:
    return json.dumps(design_schema(), indent=1) + "\n"


def new_design(name: str | Path, source: str | Path | None = None) -> Path:
    """Write a new design file, for you to edit.

    The JSON Schema of designs is written beside the file, so that an editor can check it.

    Parameters
    ----------
    name : str or Path
        The file to write. The ending `.yaml` is added if it is missing.
    source : str or Path, optional
        A bundled design or a YAML file to copy. The copy stands alone: anything that the source
        extends is written out. The default is a commented example that runs.

    Returns
    -------
    Path
        The new file.

    Raises
    ------
    InputError
        If the file exists already.

    Examples
    --------
    >>> import mcframe
    >>> path = mcframe.new_design("mine", source="examples-share")
    >>> path.name
    'mine.yaml'
    """
    path = user_path(name if Path(name).suffix in (".yaml", ".yml") else f"{name}.yaml")
    if path.exists():
        raise InputError(f"{path} exists already, and has been left as it is")
    origin = TEMPLATE if source is None else find_design(source)[1]
    text = read_text(origin)
    document = load_yaml(origin)
    if "extends" in document:
        document = resolve_extends(document, origin.parent)
        usual_order = {key: document[key] for key in DesignKeys.model_fields if key in document}
        text = f"# A copy of {source}, with what it extends written out.\n"
        text += dump_yaml(usual_order | document)
    body = "".join(line for line in text.splitlines(True) if "yaml-language-server" not in line)
    _copy_data_files(document, path.parent)
    write_file(path.with_name(SCHEMA_FILE), schema_text())
    write_file(path, f"# yaml-language-server: $schema={SCHEMA_FILE}\n{body}")
    return path


def _copy_data_files(document: Section, folder: Path) -> None:
    """Copy the data files of every reading, under the names that the new design uses."""
    readings = subsection(document, "readings")
    files = {
        folder / name: source.read_bytes()
        for part in (document, *(subsection(readings, reading) for reading in readings))
        for name, source, _ in data_paths(part)
    }
    for path, content in files.items():
        if path.exists() and path.read_bytes() != content:
            raise InputError(
                f"{path} exists already with other content, and has been left as it is"
            )
    for path, content in files.items():
        write_file(path, content)
