"""The export formats by name."""

import inspect
from collections.abc import Callable, Sequence
from importlib import import_module
from typing import TYPE_CHECKING, Any

from symfp.errors import SymfpError, suggestion

if TYPE_CHECKING:
    from symfp.model.model import Model

# Each is the function `export_<format>` of this module, which is imported on first use. It takes
# `models`, or one `model`, and its keywords are the format's options.
FORMATS = {
    "umat": "umat",
    "abaqus": "cards",
    "calculix": "umat",
    "ufl": "python",
    "python": "python",
    "latex": "latex",
}


def export(models: Sequence["Model"], to: str, **options: Any) -> str:
    """The text of one file that holds these models."""
    known = options_of(to)
    for option in options:
        if option not in known:
            raise SymfpError(
                f"the format {to} has no option {_spelt(option)}. "
                f"It takes {', '.join(map(_spelt, known))}."
            )
    if not models or not all(model.terms for model in models):
        raise SymfpError("there is nothing to export: give a model with at least one term.")
    if "models" in inspect.signature(_exporter(to)).parameters:
        return _exporter(to)(models, **options)
    if len(models) > 1:
        raise SymfpError(f"a {to} file holds one model, not {len(models)}. Export them one by one.")
    return _exporter(to)(models[0], **options)


def options_of(to: str) -> list[str]:
    """The keywords that a format takes."""
    return list(inspect.signature(_exporter(to)).parameters)[1:]


def _exporter(to: str) -> Callable[..., str]:
    if to not in FORMATS:
        raise SymfpError(f"unknown format '{to}'. {suggestion(str(to), FORMATS)}")
    return getattr(import_module(f"symfp.export.{FORMATS[to]}"), f"export_{to}")


def _spelt(option: str) -> str:
    return f"'{option}'" if "_" not in option else f"'{option}' (--{option.replace('_', '-')})"
