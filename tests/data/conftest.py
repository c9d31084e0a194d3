import pytest


@pytest.fixture(autouse=True)
def in_scratch_folder(tmp_path, monkeypatch):
    """Files are saved under bare names, which messages then quote."""
    monkeypatch.chdir(tmp_path)
