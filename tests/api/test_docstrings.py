"""help() is enough to use the API: its docstrings are complete, their examples run, and the API
page is made from them."""

import ast
import doctest
import inspect
import pydoc
import runpy
from types import SimpleNamespace

import pytest
from helpers import ROOT

import mcframe

api_page = SimpleNamespace(**runpy.run_path(str(ROOT / "docs/site/api_page.py")))
NAMES = [name for name in mcframe.__all__ if name != "__version__"]
DOCUMENTED = {name: getattr(mcframe, name) for name in NAMES}
for result in api_page.RESULTS:
    DOCUMENTED |= api_page.members_of(result)


def run_example(name, thing, variables):
    """Returns the variables that the example leaves."""
    example = doctest.DocTestParser().get_doctest(inspect.getdoc(thing), variables, name, None, 0)
    assert example.examples, f"{name} has no example"
    runner = doctest.DocTestRunner(
        verbose=False, optionflags=doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE
    )
    report = []
    outcome = runner.run(example, out=report.append, clear_globs=False)
    assert not outcome.failed, "".join(report)
    return example.globs


@pytest.mark.parametrize("name", ["mcframe", *NAMES])
def test_the_examples_run(name):
    """Each name has a folder of its own, and conftest.py removes the plug-ins afterwards. The
    examples of a result's members continue the example of the result."""
    thing = mcframe if name == "mcframe" else DOCUMENTED[name]
    variables = run_example(name, thing, {"__name__": "__main__"})
    for member_name, member in api_page.members_of(name).items():
        run_example(member_name, member, variables)


@pytest.mark.parametrize("name", DOCUMENTED)
def test_the_docstring_is_complete(name):
    thing = DOCUMENTED[name]
    assert thing.__doc__, "there is no docstring"
    docstring = api_page.docstring_of(thing)
    assert docstring.short_description.endswith(".")
    assert any(example.want for example in doctest.DocTestParser().get_examples(thing.__doc__))
    assert all(entry.description for entry in docstring.params)
    if inspect.isfunction(thing):
        check_parameters(thing, api_page.entries_of(docstring, "param"))
        assert docstring.returns or inspect.signature(thing).return_annotation is None
    elif name in api_page.RESULTS:
        members = {key for key in (*dir(thing), *thing.__dataclass_fields__) if key[0] != "_"}
        attributes = {entry.arg_name for entry in api_page.entries_of(docstring, "attribute")}
        with_docstrings = {key.partition(".")[2] for key in api_page.members_of(name)}
        assert members == attributes | with_docstrings
    elif not inspect.isclass(thing):
        assert docstring.returns


def check_parameters(function, entries):
    """All are there, in order, with a type and the true default."""
    parameters = [p for p in inspect.signature(function).parameters.values() if p.name != "self"]
    assert [entry.arg_name.lstrip("*") for entry in entries] == [p.name for p in parameters]
    for entry, parameter in zip(entries, parameters, strict=True):
        assert entry.type_name or parameter.kind is parameter.VAR_KEYWORD, parameter.name
        if parameter.default is None:
            assert entry.is_optional, parameter.name
        elif parameter.default is not parameter.empty:
            assert ast.literal_eval(entry.default) == parameter.default, parameter.name


def test_help_sees_through_decorators_and_late_imports():
    text = pydoc.render_doc(mcframe, renderer=pydoc.plaintext)
    for name in NAMES:
        thing = DOCUMENTED[name]
        assert api_page.docstring_of(thing).short_description in text
        if inspect.isfunction(thing):
            first = next(iter(inspect.signature(thing).parameters), ")")
            assert first != "args"
            assert f"\n    {thing.__name__}({first}" in text


def test_the_api_page_has_every_name_and_is_up_to_date():
    assert sorted(name for names in api_page.CHAPTERS.values() for name in names) == sorted(NAMES)
    assert api_page.PAGE.read_text("utf-8") == api_page.page_text(), "run: make api-page"
