import pytest

from mcframe.plugins import loading


@pytest.fixture(autouse=True)
def _isolated(tmp_path, monkeypatch):
    """No test writes into the checkout, or leaves a plug-in behind."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("COLUMNS", "100")  # Text tables follow the terminal's width.
    yield
    loading.loaded_plugins.clear()
