"""Write, run and read small CalculiX jobs."""

import os
import re
import shutil
import subprocess
import tempfile
from itertools import product
from pathlib import Path

import numpy as np
from support import need, once_per_run

CORNERS = [(0, 0, 0), (1, 0, 0), (1, 1, 0), (0, 1, 0), (0, 0, 1), (1, 0, 1), (1, 1, 1), (0, 1, 1)]
SIDE = 6000  # ccx takes any residual force under 1e-6 for zero, so the forces must be large
# Residuals must fall this far, however many iterations that takes.
STRICT = """*CONTROLS, PARAMETERS=FIELD
1e-9, 1., , , 1e-9, , 1., 1e-12
*CONTROLS, PARAMETERS=TIME INCREMENTATION
40, 40, 40, 40, 40, 4, , 5
0.25, 0.5, 0.75, 0.85, , , 1.5
"""


def build(folder, source, optimised=False):
    """Compile a CalculiX export as its header says, and return the input lines of its header.

    The optimiser takes most of the time, so it runs once for each model, where that is asked for.
    """
    need(shutil.which("gfortran"), "gfortran")
    for name, content in _compiled(
        source if optimised else source.replace(" -O2 ", " -O0 ")
    ).items():
        (folder / name).write_bytes(content)
    return pasted(source)


@once_per_run
def _compiled(source):
    command = re.search(r"^C +(gfortran .*)", source, re.M)[1].split()
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "THIS_FILE.f").write_text(source)
        built = subprocess.run([*command, "-Wall", "-Werror"], cwd=folder, capture_output=True)
        assert built.returncode == 0, built.stderr.decode()
        return {path.name: path.read_bytes() for path in Path(folder).iterdir()}


def pasted(source):
    blocks = re.findall(r"^C \*MATERIAL.*\n(?:C .*\n)+", source, re.M)
    return re.sub(r"(?m)^C ", "", "".join(blocks))


def run(folder, deck, native=False):
    """What ccx printed, and the total forces that it wrote."""
    ccx = shutil.which("ccx") if native else os.environ.get("SYMFP_TEST_CCX")
    need(ccx, "CalculiX" if native else "CalculiX with user materials (. .ci/solvers)")
    (folder / "job.inp").write_text(deck)
    environment = os.environ | {"LD_LIBRARY_PATH": ".", "OMP_NUM_THREADS": "1"}
    ran = subprocess.run([ccx, "job"], cwd=folder, env=environment, capture_output=True, text=True)
    totals = re.findall(r"total force.*\n\s*(.*)", (folder / "job.dat").read_text())
    return ran.stdout, np.array([row.split() for row in totals], float)


def cube(material, boundary, n=1, increments=10, strict=True):
    """A cube of n³ bricks. `boundary(X)` gives {dof: displacement}, both as parts of the side.

    The job prints the force on the face X2 = 1.
    """
    nodes = {point: number for number, point in enumerate(product(range(n + 1), repeat=3), 1)}
    h = SIDE / n
    lines = ["*NODE", *(f"{k}, {i * h}, {j * h}, {m * h}" for (i, j, m), k in nodes.items())]
    lines.append("*ELEMENT, TYPE=C3D8, ELSET=ALL")
    for number, origin in enumerate(product(range(n), repeat=3), 1):
        corners = (nodes[tuple(np.add(origin, corner))] for corner in CORNERS)
        lines.append(", ".join(map(str, [number, *corners])))
    lines += ["*NSET, NSET=TOP", *(f"{k}," for point, k in nodes.items() if point[1] == n)]
    name = re.findall(r"^\*MATERIAL, NAME=(.*)", material, re.M)[-1]
    axes = ", ORIENTATION=AXES" if "NAME=AXES" in material else ""
    lines += [f"{material}*SOLID SECTION, ELSET=ALL, MATERIAL={name}{axes}", "*STEP, NLGEOM"]
    lines += [STRICT.strip() * strict, "*STATIC, DIRECT", f"{1 / increments}, 1.", "*BOUNDARY"]
    for point, k in nodes.items():
        held = boundary(np.array(point) / n)
        lines += [f"{k}, {dof}, {dof}, {value * SIDE:.12g}" for dof, value in held.items()]
    lines += ["*NODE PRINT, NSET=TOP, TOTALS=ONLY", "RF", "*END STEP\n"]
    return "\n".join(filter(None, lines))


def homogeneous(F):
    return lambda X: dict(enumerate((F - np.eye(3)) @ X, 1))


def corrections(log):
    """For each increment, the largest correction to a displacement in each iteration."""
    increments = re.split(r"\n increment \d+ attempt", log)[1:]
    found = [re.findall(r"correction to disp= *(\S+)", text) for text in increments]
    return [np.array(numbers, float) / SIDE for numbers in found]
