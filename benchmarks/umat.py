"""The time of one call of an exported UMAT, beside a plain neo-Hookean one.

Run `python benchmarks/umat.py`. It needs gfortran.
"""

import subprocess
import tempfile
from pathlib import Path

import numpy as np
from scipy.spatial.transform import Rotation

import symfp

HERE = Path(__file__).parent
RUBBER = HERE.parent / "examples" / "rubber_20C.csv"
FLAGS = ("-O2",)
STATES = 1000


def measure(model: symfp.Model | None = None) -> tuple[float, float]:
    """Median seconds per call of the model's UMAT, and of the neo-Hookean one.

    The model defaults to three terms discovered from the rubber example. One program calls both
    in alternating rounds, on the same rotated deformations with three distinct stretches.
    """
    model = model or symfp.discover(symfp.read_data(RUBBER), terms=3).model
    random = np.random.default_rng(0)
    strains = random.uniform(-0.7, 0.7, (STATES, 3))
    strains += random.uniform(-0.003, 0.003, (STATES, 1)) - strains.mean(axis=1, keepdims=True)
    left, right = (Rotation.random(STATES, rng=random).as_matrix() for _ in range(2))
    F = left * np.exp(strains)[:, None] @ right
    sources = ("umat.f", HERE / "neo_hooke.f", HERE / "umat_timer.f90")
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        (folder / "umat.f").write_text(model.export("umat"))
        subprocess.run(["gfortran", *FLAGS, *sources, "-o", "timer"], cwd=folder, check=True)
        states = "\n".join(map(str, [STATES, *F.mT.ravel()]))
        output = subprocess.check_output([folder / "timer"], input=states, text=True)
    ours, plain = np.median(np.loadtxt(output.splitlines()), axis=0)
    return float(ours), float(plain)


if __name__ == "__main__":
    published = symfp.discover(symfp.read_data(RUBBER), terms=3, method="amf", step=1).model
    for label, (ours, plain) in {"refined": measure(), "published": measure(published)}.items():
        print(f"{label}: {ours * 1e9:.0f} ns, neo-Hooke {plain * 1e9:.0f} ns, {ours / plain:.1f} x")
