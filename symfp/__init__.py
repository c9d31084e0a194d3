"""Turn mechanical test data into a hyperelastic model that you can read, trust and run."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from symfp.data.dataset import Data, Experiment
    from symfp.data.read import read_data
    from symfp.discovery.batch import batch
    from symfp.discovery.discover import discover
    from symfp.discovery.result import Result
    from symfp.errors import SymfpError
    from symfp.features.feature import Feature
    from symfp.model.model import Model

__version__ = "0.1.0"
__all__ = [
    "Data",
    "Experiment",
    "Feature",
    "Model",
    "Result",
    "SymfpError",
    "batch",
    "discover",
    "read_data",
]

# Imported on first use, so that `symfp --help` loads neither NumPy nor SymPy.
_HOMES = {
    "Data": "data.dataset",
    "Experiment": "data.dataset",
    "Feature": "features.feature",
    "Model": "model.model",
    "Result": "discovery.result",
    "SymfpError": "errors",
    "batch": "discovery.batch",
    "discover": "discovery.discover",
    "read_data": "data.read",
}


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'symfp' has no attribute {name!r}")
    return getattr(import_module(f"symfp.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
