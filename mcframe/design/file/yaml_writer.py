"""A design's document as YAML text."""

from typing import Any

import yaml

from mcframe.design.file.yaml_reader import without_locations
from mcframe.expressions.scalars import read_scalar


class _Dumper(yaml.SafeDumper):
    """Writes text so that our loader reads it back as the same text."""

    def represent_str(self, data: str) -> yaml.ScalarNode:
        style = None
        if "\n" in data:
            style = "|"
            data = "\n".join(line.expandtabs().rstrip() for line in data.split("\n"))
        elif "\\" in data or not isinstance(read_scalar(data), str):
            style = "'"
        return self.represent_scalar("tag:yaml.org,2002:str", data, style)

    def ignore_aliases(self, data: Any) -> bool:
        return True


_Dumper.add_representer(str, _Dumper.represent_str)


def dump_yaml(document: dict[str, Any]) -> str:
    """A document that stands alone: what it extended is written out."""
    options: dict[str, Any] = {"sort_keys": False, "allow_unicode": True, "width": 1000}
    return "".join(
        # Mappings of plain values go on one line, but equations need their block.
        yaml.dump(
            {key: value},
            Dumper=_Dumper,
            default_flow_style=False if _needs_block(value) else None,
            **options,
        )
        for key, value in without_locations(document).items()
    )


def _needs_block(value: Any) -> bool:
    def has_lines(item: Any) -> bool:
        if isinstance(item, dict):
            return any(map(has_lines, item.values()))
        return isinstance(item, str) and "\n" in item

    plain_and_long = (
        isinstance(value, dict)
        and len(str(value)) > 80
        and not any(isinstance(item, dict | list) for item in value.values())
    )
    return not isinstance(value, dict | list) or has_lines(value) or plain_and_long
