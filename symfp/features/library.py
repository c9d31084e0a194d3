"""Libraries by name, by path or as Python objects."""

import os
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cache, lru_cache
from pathlib import Path

from symfp import limits
from symfp.errors import SymfpError, suggestion
from symfp.features.declarations import read_features
from symfp.features.feature import Feature
from symfp.features.language.kept import kept_tree
from symfp.features.language.syntax import Source
from symfp.files import PathLike, read_text

Library = PathLike | Feature | Iterable[PathLike | Feature]
BUILT_IN = {path.stem: path for path in sorted((Path(__file__).parent / "libraries").glob("*.sfp"))}


@dataclass(frozen=True)
class FeatureFile:
    """A feature file that is in memory. It stands wherever its path could."""

    name: str
    text: str

    def __fspath__(self) -> str:
        return self.name


def load_parts(library: Library) -> list[tuple[Feature, ...]]:
    """The features of each named library, file or object, each feature once."""
    items = [library] if isinstance(library, str | os.PathLike | Feature) else list(library)
    seen: dict[str, Feature] = {}
    parts = []
    for item in items:
        features = (item,) if isinstance(item, Feature) else _load(item)
        for feature in features:
            if seen.setdefault(feature.name, feature).identity != feature.identity:
                place = "the library" if isinstance(item, Feature) else item
                cause = f"duplicate feature '{feature.name}': an earlier library declares another"
                raise SymfpError(f"{place}: {cause} of that name. Rename one.")
        parts.append(tuple(seen[feature.name] for feature in features))
    if not parts:
        raise SymfpError("the library is empty.")
    if sum(feature.size * len(feature.on) for feature in seen.values()) > limits.CANDIDATES:
        raise SymfpError(f"the libraries are past the limit of {limits.CANDIDATES:,} candidates.")
    return list(dict.fromkeys(parts))


def load_library(library: Library) -> tuple[Feature, ...]:
    return tuple(dict.fromkeys(feature for part in load_parts(library) for feature in part))


def is_built_in(name: object) -> bool:
    return isinstance(name, str) and name in BUILT_IN


def _load(item: PathLike) -> tuple[Feature, ...]:
    if not isinstance(item, str | os.PathLike):
        raise SymfpError(f"a library is a name, a path or a Feature, not {type(item).__name__}.")
    if isinstance(item, FeatureFile):
        return _parsed(Source(item.text, item.name))
    if is_built_in(item):
        return _built_in(str(item))
    if not os.path.exists(item):
        remedy = suggestion(str(item), BUILT_IN)
        raise SymfpError(f"{item}: there is no such file or built-in library. {remedy}")
    return _parsed(Source(read_text(item), str(item)))


@cache
def _built_in(name: str) -> tuple[Feature, ...]:
    source = Source(read_text(BUILT_IN[name]), name)
    return tuple(read_features(source, kept_tree(source)))


@lru_cache(maxsize=32)
def _parsed(source: Source) -> tuple[Feature, ...]:
    return tuple(read_features(source))
