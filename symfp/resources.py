"""Where `templates/`, `grammars/` and `examples/` are, in a wheel and in a checkout."""

from pathlib import Path

_PACKAGE = Path(__file__).parent


def resource(folder: str) -> Path:
    """The path of one of the three top-level folders."""
    installed = _PACKAGE / "_resources" / folder
    return installed if installed.is_dir() else _PACKAGE.parent / folder
