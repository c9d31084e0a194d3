"""How often the search finds the true size and its bands cover the true curve, on synthetic data.

`python benchmarks/trials.py` takes a few minutes.
"""

import sys
from pathlib import Path

import numpy as np

from symfp import discover

sys.path.insert(0, str(Path(__file__).parent.parent / "tests"))
import synthetic

TRUTHS = ("OGDEN", "OGDEN_NEGATIVE", "GENT", "MOONEY", "HGO")
SEEDS, BOOTSTRAPPED, SAMPLES = 50, 15, 100


def stresses(data):
    """All but the undeformed first row, at which every band is exact."""
    return np.concatenate([v[1:] for test in data.experiments for v in test.stresses.values()])


def trials(truth, additive):
    fibers = "auto" if any(term.fiber for term in truth.terms) else None
    tests = synthetic.biaxial_tests() if fibers else synthetic.three_tests()
    clean, right, covered = synthetic.measured(truth, tests), [], []
    for seed in range(SEEDS):
        result = discover(synthetic.measured(truth, tests, 0.01, seed, additive), fibers=fibers)
        right.append(len(result.model.terms) == len(truth.terms))
        if seed < BOOTSTRAPPED:
            low, high = map(stresses, result.bootstrap(SAMPLES, seed=seed).band(clean))
            covered.append((low <= stresses(clean)) & (stresses(clean) <= high))
    return f"right size {np.mean(right):.0%}, 90 % bands cover {np.mean(covered):.0%}"


if __name__ == "__main__":
    for name in TRUTHS:
        for additive, noise in enumerate(("each stress", "the largest stress")):
            print(
                f"{name}, 1 % of {noise}: {trials(getattr(synthetic, name), additive)}", flush=True
            )
