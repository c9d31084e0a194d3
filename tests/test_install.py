"""The README's commands as written, and the package outside its checkout. They need an index.

The new environment borrows the declared dependencies from this one, and nothing else that symfp
could import. `.ci/run` is what installs them from the index.
"""

import os
import re
import shutil
import subprocess
import sys
import tomllib
from pathlib import Path

import pytest
from borrowing import borrow, needed_by
from support import ROOT, need

pytestmark = pytest.mark.skipif(os.name != "posix", reason="the commands are for a POSIX shell")
README = (ROOT / "README.md").read_text("utf-8")
PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]
BUILDERS = ["hatchling", "editables"]
NOT_ISOLATED = {"PIP_NO_BUILD_ISOLATION": "false"}  # pip reads this one backwards


def copy_of_the_project(folder):
    ignored = shutil.ignore_patterns(".*", "__pycache__", "build", "dist")
    return Path(shutil.copytree(ROOT, folder, ignore=ignored))


def shell(command, folder, **variables):
    environment = {
        k: v for k, v in os.environ.items() if not k.startswith(("PYTEST", "PYTHONPATH"))
    }
    environment["PATH"] = f"{Path(sys.executable).parent}{os.pathsep}{environment['PATH']}"
    # Most modules of the dependencies are never imported, so compile each only on its first use.
    environment["PIP_COMPILE"] = "false"
    environment.pop("PYTHONDONTWRITEBYTECODE", None)
    run = subprocess.run(
        ["bash", "-e", "-c", command],
        cwd=folder,
        env=environment | variables,
        capture_output=True,
        text=True,
    )
    assert run.returncode == 0, run.stdout + run.stderr
    return run.stdout


def test_the_readme_s_commands_and_the_installed_packages_run(tmp_path):
    """One test, because one environment serves all three."""
    need(shutil.which("gfortran"), "gfortran")
    need(shutil.which("git"), "git")
    checkout = copy_of_the_project(tmp_path / "checkout")
    first, *others = re.findall(r"```sh\n(.*?)```", README, re.DOTALL)
    borrow(checkout / ".venv", needed_by([*PROJECT["dependencies"], *BUILDERS]).values())
    output = shell(first, checkout, **NOT_ISOLATED)
    for line in re.findall(r"```text\n(.*?)```", README, re.DOTALL)[0].splitlines():
        assert re.sub(r"[\d.]+", "", line) in re.sub(r"[\d.]+", "", output)

    programs = checkout / ".venv/bin"
    assert not (programs / "pytest").exists()  # the packages must do without the extras
    for package in (wheel_of, git_address_of):
        (folder := tmp_path / package.__name__).mkdir()
        installed_package_runs(package, programs, folder)

    python = "\n".join(re.findall(r"```python\n(.*?)```", README, re.DOTALL))
    (checkout / "readme.py").write_text(python, "utf-8")
    extras = needed_by(PROJECT["optional-dependencies"]["test"])
    del extras["pytest"]  # pip must write its script
    borrow(checkout / ".venv", extras.values())
    # Its test command runs only one test here, or it would start this one again.
    output = shell(
        "\n".join([*others, ".venv/bin/python readme.py"]),
        checkout,
        PYTEST_ADDOPTS="tests/model/test_stress.py::test_closed_forms",
        PYTEST_XDIST_AUTO_NUM_WORKERS="1",
        **NOT_ISOLATED,
    )
    assert "passed" in output
    shutil.rmtree(checkout)


def wheel_of(source):
    shell("python -m build --no-isolation --outdir ../dist", source)
    return next((source.parent / "dist").glob("*.whl"))


def git_address_of(source):
    """pip builds this one in isolation, from the declared requirements alone."""
    identity = "-c user.name=symfp -c user.email=symfp@example.invalid"
    shell(f"git init -q && git add . && git {identity} commit -qm copy", source)
    return f"git+{source.as_uri()}"


def installed_package_runs(package, programs, folder):
    source = copy_of_the_project(folder / "source")
    activate = f". '{programs}/activate'\n"
    shell(f"{activate}pip uninstall -qy symfp && pip install -q '{package(source)}'", folder)
    shutil.rmtree(source)
    output = shell(
        f"{activate}python -c 'import symfp; print(symfp.__file__)'\n"
        "symfp examples\n"
        "symfp discover examples/rubber_20C.csv --method amf --terms 3 --step 1 -o m.json\n"
        "symfp export m.json --to latex",
        folder,
    )
    assert Path(output.splitlines()[0]).resolve().is_relative_to(programs.parent.resolve())
    assert "R² = 0.9953" in output
    assert r"\end{document}" in output
    visit = ROOT / "tests" / "app" / "visit.py"
    output = shell(f"{activate}python '{visit}' '{programs}/symfp' examples/rubber_20C.csv", folder)
    assert "W = " in output
