"""The keys of a design that make up its process: `dgp`, `indexes`, `data` and `observed`."""

import re
from collections.abc import Iterable, Iterator, Mapping

from mcframe.design.file.keys import subsection
from mcframe.design.file.yaml_reader import Section, locate
from mcframe.design.grid.parameters import parameter_names, try_parse
from mcframe.design.sections.data import read_data
from mcframe.design.sections.inputs import input_equation, input_texts, is_expression
from mcframe.design.sections.measure import read_measures
from mcframe.dgp.equations import LETTERS, Equation
from mcframe.dgp.model import OBSERVED, TRUE_VALUE_PREFIX, DataColumn, Index, ProcessModel
from mcframe.errors import InputError, Location, located
from mcframe.expressions.syntax import NAME, mentioned_names, parse_expression

MAX_INDEXES = 12


def _read_indexes(document: Section) -> dict[str, Index]:
    section = subsection(document, "indexes")
    indexes: dict[str, Index] = {}
    for name, size in section.items():
        where = section.places[name]
        with located(where):
            if not re.fullmatch(NAME, name) or name in (*LETTERS, "N", "T", "unit", "time"):
                raise InputError(f"'{name}' cannot name a further index")
            if len(indexes) == MAX_INDEXES:
                raise InputError(f"a design can have at most {MAX_INDEXES} further indexes")
            if isinstance(size, bool) or not isinstance(size, int | float | str):
                raise InputError(f"give the last value of {name}: a number, or an expression")
            indexes[name] = Index(parse_expression(str(size)), where)
    return indexes


def _observed_equation(document: Section) -> Iterator[Equation]:
    text = document.get("observed")
    if text is not None:
        where = document.places["observed"]
        with located(where):
            right = parse_expression(str(text))
        yield Equation(OBSERVED, ("i", "t"), None, False, right, str(text), where)


def _true_values(document: Section) -> Iterator[Equation]:
    for measure, section, _ in read_measures(document):
        text = measure.true_value()
        if not text:
            continue
        if right := try_parse(text):
            yield Equation(
                TRUE_VALUE_PREFIX + text, (), None, False, right, text, locate(section, ["true"])
            )


def read_model(
    document: Section,
    burn_in: int,
    given: Mapping[str, DataColumn] | None = None,
    more_inputs: Iterable[tuple[str, Location]] = (),
) -> ProcessModel:
    """`given` stands in for the data files. `more_inputs` are the names and expressions that
    methods from outside the design take."""
    indexes = _read_indexes(document)
    truths = {equation.name: equation for equation in _true_values(document)}
    inputs = dict([*input_texts(document), *more_inputs])
    expressions = [
        input_equation(text, where, indexes)
        for text, where in inputs.items()
        if is_expression(text)
    ]
    equations = (*document["dgp"].items, *_observed_equation(document), *expressions)
    mentioned = {"y", "x", *inputs}.union(
        *(mentioned_names(e.right) for e in (*equations, *truths.values()))
    )
    defined = {
        *(equation.name for equation in equations),
        *parameter_names(document),
        *indexes,
        *LETTERS,
    }
    data = given or read_data(document, indexes, mentioned - defined)
    variables = {equation.name for equation in equations} | {*data, *indexes, *LETTERS}
    # A true value in parameters alone is the same in every replication, and needs no equation.
    drawn = [truth for truth in truths.values() if mentioned_names(truth.right) & variables]
    return ProcessModel((*equations, *drawn), burn_in, indexes, data)
