"""Progress and remarks, which go to stderr, and a check of output paths."""

import os
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager

import click

from symfp.errors import SymfpError


@contextmanager
def progress(description: str, total: int) -> Iterator[Callable[[int], None]]:
    """A function that advances a bar. No thread draws it, so processes can be forked meanwhile."""
    from rich.console import Console
    from rich.progress import Progress

    with Progress(console=Console(stderr=True), auto_refresh=False, redirect_stdout=False) as bar:
        task = bar.add_task(description, total=total)
        yield lambda count: bar.update(task, advance=count, refresh=True)


def remark(kind: str, messages: Iterable[str]) -> None:
    for message in messages:
        click.echo(f"{kind}: {message}", err=True)


def check_outputs(outputs: Iterable[str | None], inputs: Iterable[str | None]) -> None:
    """Fail before the work, and not after it or on top of an input."""
    taken = [path for path in inputs if path]
    for path in filter(None, outputs):
        real = os.path.realpath(path)
        if any(_same_file(path, other) for other in taken):
            raise SymfpError(f"{path}: this command already reads or writes that file.")
        if os.path.isdir(real) or not os.path.isdir(os.path.dirname(real)):
            cause = "it is a folder" if os.path.isdir(real) else "its folder does not exist"
            raise SymfpError(f"{path}: cannot write the file: {cause}.")
        taken.append(path)


def _same_file(first: str, second: str) -> bool:
    """Names alone miss hard links, and letter case on file systems that ignore it."""
    if os.path.exists(first) and os.path.exists(second):
        return os.path.samefile(first, second)
    return os.path.realpath(first) == os.path.realpath(second)
