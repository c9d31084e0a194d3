"""Lend this environment's packages to a new one, so that pip need not install them again."""

import os
import shutil
import sysconfig
from importlib.metadata import PackageNotFoundError, distribution
from pathlib import Path

from packaging.requirements import Requirement
from packaging.utils import canonicalize_name


def needed_by(requirements):
    """The installed distributions that these requirements bring with them, by name."""
    found, pending = {}, list(map(Requirement, requirements))
    while pending:
        wanted = pending.pop()
        name = canonicalize_name(wanted.name)
        if name in found or (wanted.marker and not wanted.marker.evaluate({"extra": ""})):
            continue
        try:
            found[name] = distribution(name)
        except PackageNotFoundError:
            continue  # pip will install it
        pending += map(Requirement, found[name].requires or [])
    return found


def borrow(venv, distributions):
    """Their files and bytecode, without their scripts."""
    site = Path(sysconfig.get_path("purelib", "venv", {"base": venv}))
    site.mkdir(parents=True, exist_ok=True)
    for one in distributions:
        for top in {file.parts[0] for file in one.files or []} - {"..", "__pycache__"}:
            source = Path(one.locate_file(top))
            if source.is_dir():
                shutil.copytree(source, site / top, copy_function=_link, dirs_exist_ok=True)
            else:
                _link(source, site / top)


def _link(source, target):
    if not os.path.exists(target):
        try:
            os.link(source, target)
        except OSError:  # another file system
            shutil.copy2(source, target)
