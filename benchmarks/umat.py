"""The time of one call of an exported UMAT, beside a plain neo-Hookean one."""

import subprocess
import tempfile
from pathlib import Path

import numpy as np
from scipy.spatial.transform import Rotation

from symfp.export.verify.driver import abaqus_stand_ins

HERE = Path(__file__).parent
FLAGS = ("-O2",)
STATES = 1000


def measure(source: str) -> tuple[float, float]:
    """Median seconds per call of an exported UMAT, and of the neo-Hookean one.

    One program calls both in alternating rounds, on the same rotated deformations with three
    distinct stretches.
    """
    random = np.random.default_rng(0)
    strains = random.uniform(-0.7, 0.7, (STATES, 3))
    strains += random.uniform(-0.003, 0.003, (STATES, 1)) - strains.mean(axis=1, keepdims=True)
    left, right = (Rotation.random(STATES, rng=random).as_matrix() for _ in range(2))
    F = left * np.exp(strains)[:, None] @ right
    sources = ("umat.f", HERE / "neo_hooke.f", HERE / "umat_timer.f90")
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        (folder / "umat.f").write_text(source)
        command = ["gfortran", *FLAGS, *sources, abaqus_stand_ins(folder), "-o", "timer"]
        subprocess.run(command, cwd=folder, check=True)
        states = "\n".join(map(str, [STATES, *F.mT.ravel()]))
        output = subprocess.check_output([folder / "timer"], input=states, text=True)
    ours, plain = np.median(np.loadtxt(output.splitlines()), axis=0)
    return float(ours), float(plain)
