"""What `discover` and `report` can add to a result: scores, bands, a page and a plot."""

from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING, Any, TypeVar

import click

from symfp.cli.data_options import keywords
from symfp.cli.terminal import progress
from symfp.errors import SymfpError

if TYPE_CHECKING:
    from symfp.discovery.result import Result

_Command = TypeVar("_Command", bound=Callable[..., Any])
_FLAGS: dict[str, dict[str, Any]] = {
    "plot": {"metavar": "FILE", "help": "Draw the fit as PDF, SVG or PNG."},
    "cross-validate": {"is_flag": True, "help": "Predict each test from all the others."},
    "bootstrap": {
        "type": int,
        "metavar": "N",
        "help": "Repeat the discovery on N resamples, for bands and the most useful next test.",
    },
    "seed": {"type": int, "default": 0, "help": "The bootstrap's seed. [default: 0]"},
}


def judging_options(command: _Command) -> _Command:
    for name, settings in reversed(_FLAGS.items()):
        command = click.option(f"--{name}", **settings)(command)
    return command


def judge(
    result: "Result", files: Sequence[str], page: str | None, flags: dict[str, Any]
) -> list[str]:
    """Write the files that were asked for, and return the tables to print."""
    from symfp.files import write_text
    from symfp.report.summary import left_out_table

    tables, bootstrap = [], None
    if not result._discovered and (flags["cross_validate"] or flags["bootstrap"] is not None):
        raise SymfpError(
            "--cross-validate and --bootstrap repeat a model's discovery, and a search of these"
            " data does not find this model. Give the data and the library that it came from."
        )
    if flags["cross_validate"]:
        tables.append(str(left_out_table(result.cross_validate())))
    if (samples := flags["bootstrap"]) is not None:
        from symfp.discovery.uncertainty import Bootstrap

        with progress("Bootstrap", samples) as done:
            bootstrap = Bootstrap(
                result.model, result._curves, result._options, samples, flags["seed"], done
            )
        tables.append(repr(bootstrap))
    if flags["plot"]:
        from symfp.report.plots import save_plot

        save_plot(result.plot(), flags["plot"])
    if page:
        from symfp.report.page import page as html

        reading = [
            f"--{name}" if item is True else f"--{name}={item}"
            for name, value in keywords(flags).items()
            for item in (value if isinstance(value, tuple) else [value])
        ]
        write_text(page, html(result, bootstrap, [*files, *reading]))
    return tables
