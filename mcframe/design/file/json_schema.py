"""The JSON Schema that gives editors completion, assembled from the models that validate."""

from typing import Any

from pydantic import BaseModel

from mcframe.design.file.keys import DesignKeys, PublishedKeys, TableKeys
from mcframe.measures.registry import MEASURES
from mcframe.methods.registry import BUNDLED, RESERVED, bundled_class

Schema = dict[str, Any]


def _schema_of_keys(model: type[BaseModel]) -> Schema:
    """Nothing is required, since `extends` and readings give parts of a design."""
    schema = model.model_json_schema()
    properties = {
        name: {key: value for key, value in entry.items() if key != "title"}
        for name, entry in schema["properties"].items()
    }
    return {"type": ["object", "null"], "properties": properties, "additionalProperties": False}


def _schema_of_method(name: str) -> Schema:
    schema = _schema_of_keys(bundled_class(name))
    for option, entry in schema["properties"].items():
        if "enum" not in entry and "const" not in entry and entry.get("type") != "boolean":
            # An option may be an expression or a range, whatever its type once evaluated.
            schema["properties"][option] = {
                k: entry[k] for k in ("description", "default") if k in entry
            }
        elif "enum" in entry:
            parameter = {"type": "string", "description": "The name of a parameter"}
            schema["properties"][option] = {"anyOf": [entry, parameter]}
    schema["properties"] |= {"method": {"type": "string"}, "y": {}, "x": {}, "series": {}}
    if name not in RESERVED:
        # The name may be a plug-in's, or the label of another method: suggest, but refuse nothing.
        schema = {"anyOf": [schema, {"type": "object"}]}
    return schema | {"description": bundled_class(name).title}


def design_schema() -> Schema:
    schema = _schema_of_keys(DesignKeys)
    properties = schema["properties"]
    properties["methods"]["properties"] = {name: _schema_of_method(name) for name in BUNDLED}
    properties["measure"]["properties"] = {
        kind: _schema_of_keys(keys) | {"type": ["object", "array", "string", "null"]}
        for kind, keys in MEASURES.items()
    }
    properties["table"] = _schema_of_keys(TableKeys)
    # In an overlay, null removes an entry.
    for name in ("labels", "heads"):
        entries = properties["table"]["properties"][name]
        entries["additionalProperties"] = {
            "anyOf": [entries["additionalProperties"], {"type": "null"}]
        }
    properties["readings"]["type"] = ["object", "null"]
    properties["published"] = _schema_of_keys(PublishedKeys)
    properties["readings"]["additionalProperties"] = {"$ref": "#"}
    return {
        "$schema": "http://json-schema.org/draft-07/schema#",
        "title": "mcframe design",
    } | schema
