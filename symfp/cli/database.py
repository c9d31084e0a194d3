"""`symfp database`: the standard databases of the published method."""

from typing import TYPE_CHECKING

import click

from symfp.cli.search_options import option
from symfp.cli.terminal import check_outputs, progress

if TYPE_CHECKING:
    from symfp.discovery.amf.database import Database


@click.group("database")
def command() -> None:
    """Build or describe a database for --method amf."""


@command.command()
@click.option("-o", "--output", metavar="FILE", required=True, help="Where to save it.")
@option("library")
@click.option(
    "--fibers",
    metavar="ANGLE",
    multiple=True,
    help="Build the anisotropic database, for fibres at this angle. [default: the isotropic one]",
)
def build(output: str, library: tuple[str, ...], fibers: tuple[str, ...]) -> None:
    """Evaluate a library (by default amf) in the standard tests."""
    from symfp.discovery.amf.database import Database
    from symfp.discovery.settings import checked_settings

    check_outputs([output], library)
    options = checked_settings("amf", library=library or None, fibers=fibers)
    with progress() as monitor:
        database = Database.build(options.features, options.fibers, monitor=monitor)
        database.save(output)
    _describe(database, output)


@command.command()
@click.argument("file")
def describe(file: str) -> None:
    """Show what a database holds."""
    from symfp.discovery.amf.database import Database

    _describe(Database.load(file), file)


def _describe(database: "Database", path: str) -> None:
    from symfp.discovery.amf.database import FORMAT_VERSION
    from symfp.report.summary import Table

    points, candidates = len(database.tables[0]), sum(map(len, database.blocks))
    kind = (
        f"anisotropic, fibres at {'; '.join(map(str, database.fibers))}"
        if database.fibers
        else "isotropic"
    )
    tests = ", ".join(dict.fromkeys(segment.test for segment in database.segments))
    rows = [[b.feature.name, b.measure.name, f"{len(b):,}"] for b in database.blocks]
    megabytes = 8 * points * candidates / 1e6
    click.echo(
        f"{path}: {kind}; format version {FORMAT_VERSION}; {megabytes:,.1f} MB\n"
        f"{candidates:,} candidates at {points:,} points of the tests {tests}\n\n"
        f"{Table(['feature', 'measure', 'candidates'], rows)}"
    )
