"""The command line: arguments in, library calls, tables out."""

import atexit
import gc
import os
import sys
from importlib import import_module
from typing import Any

import click

from symfp.errors import SymfpError
from symfp.version import __version__

# Each is the function `command` of the module of that name. The modules import the library
# inside the function, so that `--help` is instant.
_COMMANDS = (
    "app",
    "discover",
    "predict",
    "check",
    "report",
    "export",
    "verify",
    "data",
    "features",
    "database",
    "batch",
    "examples",
)


class _Commands(click.Group):
    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(_COMMANDS)

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        if cmd_name not in _COMMANDS:
            return None
        return import_module(f"symfp.cli.{cmd_name}").command

    def invoke(self, ctx: click.Context) -> Any:
        try:
            return super().invoke(ctx)
        except SymfpError as error:
            message = str(error)
        except MemoryError:
            message = "out of memory. Use fewer candidates or fewer rows."
        except BrokenPipeError:
            raise  # click ends quietly
        except OSError as error:
            message = f"{error.filename or 'output'}: {error.strerror or error}."
            _abandon_stdout()
        click.echo(f"error: {message}", err=True)
        ctx.exit(2)


def _abandon_stdout() -> None:
    """Keep Python from failing again when it flushes a stdout that is on a full disk."""
    try:
        sys.stdout.flush()
    except OSError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())


@click.group(cls=_Commands, context_settings={"help_option_names": ["-h", "--help"]})
@click.version_option(__version__, prog_name="symfp")
def main() -> None:
    """Turn mechanical test data into a hyperelastic model that you can read, trust and run."""
    # Importing SymPy makes 100,000 objects and no garbage, so a short command never scans them.
    gc.set_threshold(250_000)
    atexit.register(gc.freeze)
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):  # formulas hold λ and ², whatever the locale
            stream.reconfigure(encoding="utf-8", errors="replace")
