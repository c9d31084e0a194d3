"""The export formats by name."""

from collections.abc import Sequence
from typing import Any

from symfp.errors import SymfpError, suggestion
from symfp.export.latex import export_latex
from symfp.model.model import Model

FORMATS = {"latex": export_latex}


def export(models: Sequence[Model], to: str, **options: Any) -> str:
    if to not in FORMATS:
        raise SymfpError(f"unknown format '{to}'. {suggestion(to, FORMATS)}")
    return FORMATS[to](models, **options)
