import subprocess
import sys

import pytest

from symfp.features.cache import cached
from symfp.features.declarations import read_features
from symfp.features.language.kept import kept_tree
from symfp.features.language.syntax import Source
from symfp.features.library import BUILT_IN


@pytest.fixture
def folder(tmp_path, monkeypatch):
    monkeypatch.setenv("SYMFP_CACHE_DIR", str(tmp_path / "cache"))
    return tmp_path / "cache"


def test_an_entry_is_found_by_its_content(folder):
    assert cached(["a"], lambda: [1]) == [1]
    assert cached(["a"], lambda: [2]) == [1]
    assert cached(["b"], lambda: [2]) == [2]


@pytest.mark.parametrize(
    "damage", [lambda t: t[:20], lambda t: t.replace("[1]", "[7]"), lambda _: "[]", lambda _: ""]
)
def test_a_damaged_entry_is_computed_again(folder, damage):
    cached(["a"], lambda: [1])
    (entry,) = folder.iterdir()
    entry.write_text(damage(entry.read_text()))
    assert cached(["a"], lambda: [2]) == [2]
    assert cached(["a"], lambda: [3]) == [2]


def test_a_cache_that_cannot_be_written_is_done_without(folder):
    folder.write_text("a file where the folder should be")
    assert cached(["a"], lambda: [1]) == [1]


def test_two_processes_fill_one_cache(folder):
    command = [sys.executable, "-m", "symfp", "features", "amf"]
    both = [subprocess.Popen(command, stdout=subprocess.PIPE) for _ in range(2)]
    outputs = {process.communicate()[0] for process in both}
    assert outputs == {subprocess.check_output(command)}
    assert any(folder.iterdir())


@pytest.mark.parametrize("name", BUILT_IN)
def test_a_kept_tree_gives_the_features_of_its_text(folder, name):
    source = Source(BUILT_IN[name].read_text("utf-8"), name)
    parsed = [(f.name, f.identity) for f in read_features(source)]
    for _ in ("stored", "found"):
        assert [(f.name, f.identity) for f in read_features(source, kept_tree(source))] == parsed
