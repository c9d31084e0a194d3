"""What symfp is timed against: ordinary curve fitting, and the database in plain NumPy."""

import numpy as np
from scipy.optimize import least_squares

from symfp.data.dataset import curves_of

# λ3 = λ^−power in each test; P = Σ 2μ/α (λ^α − λ3^α)/λ.
POWER = {"uniaxial": 0.5, "pure_shear": 1.0, "equibiaxial": 2.0}


def ogden_stress(mu, alpha, stretch, thickness):
    powers = stretch[:, None] ** alpha - thickness[:, None] ** alpha
    return powers @ (2 * mu / alpha) / stretch


def scipy_ogden(data, starts=20):
    """The mean R² of three-term Ogden, fitted by `least_squares` from random starts."""
    curves = curves_of(data)
    stretch = np.concatenate([c.controls[0] for c in curves])
    thickness = np.concatenate([c.controls[0] ** -POWER[c.mode] for c in curves])
    stress = np.concatenate([c.stress for c in curves])
    spread = [np.full(len(c.stress), len(curves) * len(c.stress) * c.stress.var()) for c in curves]
    weight = np.concatenate(spread) ** -0.5

    def residual(p):
        return weight * (ogden_stress(p[:3], p[3:], stretch, thickness) - stress)

    random = np.random.default_rng(0)
    guesses = np.hstack([random.uniform(0, 0.5, (starts, 3)), random.uniform(-5, 5, (starts, 3))])
    with np.errstate(all="ignore"):
        return 1 - 2 * min(least_squares(residual, guess).cost for guess in guesses)


def numpy_database():
    """The anisotropic database of the `amf` library with fibres at 90°, vectorised by hand."""
    grid = np.linspace(0.1, 10, 1000)
    exponents = [(1, 0), (1, 0.5), (1, 1), (0.5, 1), (0, 1)]
    l1, l2 = (np.concatenate([grid ** pair[i] for pair in exponents]) for i in (0, 1))
    l3, tau = 1 / (l1 * l2), np.exp(20)
    power = np.linspace(-25, 25, 500)[:, None]
    rate = np.linspace(0.1, 25, 500)[:, None]
    a1 = np.repeat(np.linspace(0.1, 25, 20), 20)[:, None]
    a2 = np.tile(np.r_[np.linspace(-25, -0.1, 10), np.linspace(0.1, 25, 10)], 20)[:, None]

    def exponential(a, b):
        x0 = 1 + (np.log(tau / a) - b) / a
        return lambda x: np.where(x > x0, tau * (1 + a * (x - x0)), a * np.exp(a * (x - 1) + b))

    def log_cosh(x):
        return 2 * rate * np.log(np.cosh(rate * (x - 1))) * np.tanh(rate * (x - 1))

    e0 = np.ones_like(rate)
    for _ in range(30):
        e0 = np.sqrt(np.log(tau / (2 * rate * e0)) / rate)

    def tension_only(x):
        e = np.maximum(x - 1, 0)
        continued = tau * (1 + (1 / e0 + 2 * rate * e0) * (e - e0))
        return np.where(e > e0, continued, 2 * rate * e * np.exp(rate * e**2))

    rows = []
    with np.errstate(over="ignore"):
        for slope in (
            lambda x: power * x ** (power - 1),
            exponential(rate, 0),
            exponential(a1, a2),
        ):
            for sign in (1, -1):
                t1, t2, t3 = (sign * x * slope(x) for x in (l1**sign, l2**sign, l3**sign))
                rows.append(np.hstack([(t1 - t3) / l1, (t2 - t3) / l2]))
        for slope in (log_cosh, tension_only):
            for sign in (1, -1):
                P22 = sign * l2**sign * slope(l2**sign) / l2
                rows.append(np.hstack([np.zeros_like(P22), P22]))
    return np.vstack(rows)  # (candidates, all P11 and then all P22)
