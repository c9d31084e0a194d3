"""`symfp examples`: copy the examples out of the package."""

from pathlib import Path

import click

from symfp.errors import SymfpError
from symfp.files import replacing
from symfp.resources import resource


@click.command("examples")
@click.argument("folder", default="examples", type=click.Path(path_type=Path))
def command(folder: Path) -> None:
    """Copy the example data and files to a folder."""
    sources = sorted(path for path in resource("examples").iterdir() if path.is_file())
    for source in sources:
        target = folder / source.name
        if target.exists() and target.read_bytes() != source.read_bytes():
            raise SymfpError(f"{target} exists, and differs. Name another folder.")
    folder.mkdir(parents=True, exist_ok=True)
    for source in sources:
        with replacing(folder / source.name) as scratch:
            scratch.write_bytes(source.read_bytes())
        click.echo(folder / source.name)
