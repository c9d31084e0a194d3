"""The flags of a discovery, shared by `discover` and `batch`."""

from collections.abc import Callable
from typing import Any, TypeVar

import click

from symfp.errors import SymfpError

_Command = TypeVar("_Command", bound=Callable[..., Any])

FLAGS: dict[str, dict[str, Any]] = {
    "terms": {"type": int, "metavar": "N", "help": "At most this many terms. [default: chosen]"},
    "polyconvex": {"is_flag": True, "help": "Use only terms that are proved polyconvex."},
    "fibers": {
        "metavar": "ANGLE",
        "multiple": True,
        "help": "A fibre direction in degrees from axis 1, +-ANGLE for a mirrored pair, or auto. "
        "May repeat.",
    },
    "dispersion": {
        "metavar": "KAPPA",
        "help": "The fibres' dispersion, 0 to 1/3, or auto. [default: auto with --fibers auto, "
        "else 0]",
    },
    "library": {
        "metavar": "NAME|FILE",
        "multiple": True,
        "help": "standard, amf, ogden, polynomial, or a feature file. May repeat.",
    },
    "method": {"metavar": "refined|amf", "help": "amf is the published one. [default: refined]"},
    "step": {"type": float, "metavar": "S", "help": "The step of --method amf. [default: 0.5]"},
    "weight": {
        "metavar": "TEST=W",
        "multiple": True,
        "help": "Weight a test (UT=2) or a curve (BT1:P22=0). May repeat.",
    },
    "unrestricted": {"is_flag": True, "help": "Also admit terms that the data do not determine."},
    "database": {"metavar": "FILE", "help": "Reuse a database; implies --method amf."},
}


def option(name: str) -> Callable[[_Command], _Command]:
    return click.option(f"--{name}", **FLAGS[name])


def search_options(command: _Command) -> _Command:
    for name in reversed(FLAGS):
        command = option(name)(command)
    return command


def search_keywords(flags: dict[str, Any]) -> dict[str, Any]:
    """The keyword arguments of `discover` for the flags that were given."""
    values = {name: flags[name] for name in FLAGS}
    given = {k: v for k, v in values.items() if v is not None and v is not False and v != ()}
    if "weight" in given:
        given["weights"] = dict(map(_weight, given.pop("weight")))
    return given


def _weight(text: str) -> tuple[str, float]:
    name, _, value = text.rpartition("=")
    try:
        return name, float(value)
    except ValueError:
        raise SymfpError(f"--weight takes a test and a number, as in UT=2, not '{text}'.") from None
