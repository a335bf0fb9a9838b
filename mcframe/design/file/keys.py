"""The keys of a design file. The JSON Schema for editors is made from these same models."""

from typing import Any, Literal, TypeVar

from pydantic import BaseModel

from mcframe.design.file.yaml_reader import Section, locate, without_locations
from mcframe.errors import InputError, OptionError
from mcframe.methods.validation import validate_model
from mcframe.yaml_keys import Fraction, Keys, Mapping, Names, Whole, key

MAX_REPLICATIONS = 10_000_000
# The keys of a method's entry that say which method runs on which variables. The rest are options.
VARIABLE_KEYS = ("y", "x", "series")
WIRING_KEYS = ("method", *VARIABLE_KEYS)
# In a table, these two together tell the results of a cell apart, as `statistic` does alone.
ESTIMATOR, MEASURE = "estimator", "measure"


class TableKeys(Keys):
    rows: Names | None = key("Keys that make the rows, outermost first; `statistic` is one")
    columns: Names = key("Keys that make the columns, outermost first", ["statistic"])
    sections: str | None = key("A key whose values head blocks of rows")
    wrap: Whole | None = key("Values of the outermost column key that stand side by side", ge=1)
    order: Names = key("The statistics' order", [])
    heads: dict[str, Names] = key("Spanning heads, each with the statistics under it", {})
    labels: dict[str, str] = key("Labels of keys and statistics; $...$ is mathematics", {})
    values: dict[str, Any] = key("Labels of a key's values: 'Case {}', or a mapping", {})
    blank: Names | None = key("Row keys whose repeats are left blank; by default all but the last")
    blank_together: bool = key("Show all of those keys again when any of them changes", False)
    digits: Whole | None = key("Digits after the point", ge=0, le=12)
    percent: bool = key("Show rejection rates in percent", False)
    notes: Names = key("Lines under the table", [])


class PublishedKeys(Keys):
    values: str = key("A CSV file of printed values, or a bundled table's name", ...)
    source: str = key("The paper", "")
    replications: Whole = key("The paper's replications", ..., ge=1)
    critical_value_noise: Literal["slope", "resample"] = key(
        "How the noise of simulated critical values enters the comparison", "slope"
    )
    slope_step: Fraction | None = key("Half the range of sizes over which power's slope is taken")
    apart: dict[str, Mapping] = key("Reasons, each with the cells that it sets apart", {})


class DesignKeys(Keys):
    title: str = key("The table's caption", "")
    description: str = key("A few sentences on what the design shows", "")
    extends: str | None = key("A design file or bundled design that this one changes")
    replications: Whole = key("Per cell", 1000, ge=1, le=MAX_REPLICATIONS)
    seed: Whole = key("Of all random streams", 1, ge=0)
    burn_in: Whole = key("Periods simulated and discarded before t = 1", 0, ge=0, le=100_000)
    parameters: Mapping = key("Numbers, lists, expressions or text that all cells share", {})
    grid: Mapping = key("Axes: each a list of values, or of cases that set several", {})
    indexes: Mapping = key("Further indexes, each running from 1 to an expression", {})
    data: Names = key("CSV files beside the design, whose columns are variables", [])
    observed: str | None = key("Which periods of a unit the methods see, such as t >= start[i]")
    dgp: str = key("The equations, one on a line", ...)
    methods: Mapping = key("Labels, each with a method's options", {})
    combine: Mapping = key("Labels, each with the tests whose p-values it combines", {})
    estimators: Mapping | list[str] = key("What the measures of estimates take by default", {})
    measure: Mapping = key("What to compute from the replications", {"rejection": {}})
    table: Mapping | None = key("The layout")
    published: Mapping | None = key("Printed values to compare with")
    readings: Mapping = key("Named overlays on any part of the design", {})


Model = TypeVar("Model", bound=BaseModel)


def read_keys(model: type[Model], section: Section) -> Model:
    """Validate one mapping of a file. A key with nothing after it counts as left out."""
    given = {name: without_locations(value) for name, value in section.items() if value is not None}
    try:
        return validate_model(model, given, "key")
    except OptionError as error:
        raise InputError(error.cause, locate(section, error.path)) from None


def subsection(parent: Section, name: str) -> Section:
    """The mapping under a key; an empty one if the key is absent or has nothing after it."""
    where, value = locate(parent, [name]), parent.get(name)
    if value is None:
        return Section(where)
    if not isinstance(value, Section):
        raise InputError(
            f"'{name}' must be a mapping of keys to values, not {without_locations(value)!r:.60}",
            where,
        )
    return value
