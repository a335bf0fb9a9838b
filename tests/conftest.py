import pytest

from mcframe.plugins import loading


@pytest.fixture(autouse=True)
def _isolated(tmp_path, monkeypatch):
    """No test writes into the checkout, or leaves a plug-in behind."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("COLUMNS", "100")  # Text tables follow the terminal's width.
    yield
    loading.loaded_plugins.clear()


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    """Mark as slow all but the quick cases of a test that has many."""
    cases_by_test = {}
    for item in items:
        if item.get_closest_marker("quick_cases"):
            cases_by_test.setdefault((item.path, item.originalname), []).append(item)
    for cases in cases_by_test.values():
        (count,) = cases[0].get_closest_marker("quick_cases").args
        quick = {position * len(cases) // count for position in range(count)}
        for position, item in enumerate(cases):
            if position not in quick:
                item.add_marker(pytest.mark.slow)
