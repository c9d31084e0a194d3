"""The bootstrap: a discovery repeated on resampled data."""

from collections import Counter
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import chain
from numbers import Integral
from statistics import NormalDist

import numpy as np

from symfp import limits
from symfp.assessment.predictions import Prediction, standard_predictions
from symfp.data.dataset import Curve, Data
from symfp.discovery.driver import rediscover
from symfp.discovery.outcome import Discovery
from symfp.discovery.search.beam import Effort
from symfp.discovery.settings import Settings
from symfp.errors import SymfpError
from symfp.fitting.noise import variances
from symfp.fitting.problem import in_row_order
from symfp.fitting.score import predicted, variation
from symfp.mechanics.loadcases import COMPONENTS
from symfp.model.law import Law
from symfp.model.term import Term
from symfp.numerics import Array
from symfp.progress import Monitor, Progress, unmonitored

# A resample needs a good model, not the last digit of the best one.
_QUICK = Effort(trials=16, exchanged=3, rounds=1, steps=5, polish=8, tolerance=1e-3)
LEVEL = 0.9


@dataclass(frozen=True, eq=False)
class Resampling:
    """The models that a discovery finds in resampled data."""

    found: Discovery
    laws: list[Law]
    samples: int  # that were asked for; a sample in which the search fails has no model
    seed: int

    @cached_property
    def frequency(self) -> dict[str, float]:
        """The share of the models that have each kind of term."""
        kinds = (sorted({f"{t.feature} on {t.measure}" for t in law.terms}) for law in self.laws)
        counts = Counter(chain.from_iterable(kinds))
        return {kind: count / len(self.laws) for kind, count in counts.most_common()}

    @cached_property
    def spread(self) -> dict[str, float]:
        """For each standard loading, the width of its band relative to its stress."""
        return dict(map(self._spread, standard_predictions(self.found.law.terms)))

    @property
    def next_test(self) -> str:
        return max(self.spread, key=self.spread.__getitem__)

    def band(self, data: Data, level: float) -> tuple[Data, Data]:
        if not 0 < level < 1:
            raise SymfpError("the level of a band must lie between 0 and 1.")
        predictions = [law.predict(data).experiments for law in self.laws]
        lower, upper = self.found.law.predict(data), self.found.law.predict(data)
        for i, (low, high) in enumerate(zip(lower.experiments, upper.experiments, strict=True)):
            for key in [key for key in low.columns if key in COMPONENTS]:
                stresses = np.array([p[i].columns[key] for p in predictions])
                edges = _band(stresses, low.columns[key], level)
                low.columns[key], high.columns[key] = np.where(np.isinf(edges), np.nan, edges)
        return lower, upper

    def edges(self, stress: Callable[[Law], Array]) -> Array:
        """The band of any stress, with shape (2, rows)."""
        return _band(np.array([stress(law) for law in self.laws]), stress(self.found.law), LEVEL)

    def _spread(self, prediction: Prediction) -> tuple[str, float]:
        """Up to the tested stretch; for a loading that was tested, only up to the tested I1."""
        _, longest, I1 = self.found.fit.reach
        tested = prediction.tested(self.found.curves)[1] > longest**0.25
        end = prediction.path.furthest(longest, I1) if tested else longest
        stretch = np.linspace(1, end, 21)[1:]
        low, high = self.edges(lambda law: prediction.stress(law.terms, stretch))
        with np.errstate(all="ignore"):
            spread = np.linalg.norm(high - low) / np.linalg.norm(np.minimum(abs(low), abs(high)))
        return f"{prediction}, to stretch {end:.3g}", float(np.inf if np.isnan(spread) else spread)


def resample(
    found: Discovery, samples: int, seed: int, monitor: Monitor = unmonitored
) -> Resampling:
    """Repeat a discovery on its data plus noise like its residuals.

    The noise grows with the stress as the residuals do, and persists over runs of rows as far as
    they are correlated, so that misfit does not average out. It is added to the data, not to the
    fitted curves, which would favour the form that was chosen. Each sample also draws its own
    prior, so that the bands hold what the data leave open.
    """
    if not isinstance(samples, Integral) or not 10 <= samples <= limits.BOOTSTRAP_SAMPLES:
        limit = f"the limit of {limits.BOOTSTRAP_SAMPLES:,}"
        raise SymfpError(f"--bootstrap takes from 10 samples to {limit}.")
    if not isinstance(seed, Integral) or seed < 0:
        raise SymfpError("--seed must be a whole number, 0 or more.")
    random, terms, laws = np.random.default_rng(seed), found.law.terms, []
    curves = sorted(
        found.curves if found.settings.history else map(in_row_order, found.curves),
        key=lambda curve: curve.name,
    )
    scatter = _scatter(
        terms, curves, [predicted(terms, c, found.law.history) for c in curves], found.settings
    )
    # One draw from each of equally likely slices, so that a few samples span the prior.
    slices = (random.permutation(samples) + random.uniform(0.01, 0.99, samples)) / samples
    deviations = list(map(NormalDist().inv_cdf, slices))

    def still(_: Progress) -> object:
        """A sample can take seconds, so the monitor may stop it half way."""
        return monitor(Progress("bootstrap", count, samples))

    for count in range(samples):
        monitor(Progress("bootstrap", count, samples))
        resampled = [
            replace(curve, stress=curve.stress + sigma * _runs(len(sigma), run, random))
            for curve, (sigma, run) in zip(curves, scatter, strict=True)
        ]
        with suppress(SymfpError, np.linalg.LinAlgError):  # one failure must not end the rest
            sample = rediscover(found.settings, resampled, _QUICK, deviations[count], still)
            laws.append(Law(sample.terms, found.law.stress_unit, history=sample.history))
    if 2 * len(laws) < samples:
        raise SymfpError(
            f"only {len(laws)} of {samples} resamples gave a model: the noise is too large."
        )
    return Resampling(found, laws, samples, seed)


def _scatter(
    terms: Sequence[Term], curves: Sequence[Curve], fitted: Sequence[Array], options: Settings
) -> list[tuple[Array, int]]:
    """For each curve, the noise's standard deviation by row, and for how many rows it persists."""
    scales = [np.sqrt(curve.weight / variation(curve.stress)[0]) for curve in curves]
    weights = np.repeat(scales, [len(values) for values in fitted])
    values, measured = np.concatenate(fitted), np.concatenate([c.stress for c in curves])
    loaded = values != 0
    # A fit absorbs noise, one row's worth for each unknown and about one for each term's form.
    inner = sum(len(t.parameters) + bool(t.fiber) * options.free_angle for t in terms)
    absorbed = 2 * len(terms) + inner if options.method == "refined" else len(terms)
    if loaded.sum() < absorbed + 3:
        raise SymfpError(f"{loaded.sum()} points are too few for a bootstrap of this model.")
    residual, variance = weights * (measured - values), np.zeros(len(values))
    variance[loaded] = variances(
        residual[loaded], (weights * values)[loaded], weights[loaded], rounds=3
    )
    standard = np.divide(residual, np.sqrt(variance), np.zeros(len(values)), where=variance > 0)
    sigma = np.sqrt(variance * loaded.sum() / (loaded.sum() - absorbed)) / weights
    edges, result = np.cumsum([len(values) for values in fitted])[:-1], []
    for z, deviation in zip(np.split(standard, edges), np.split(sigma, edges), strict=True):
        correlation = min(float(z[1:] @ z[:-1] / max(z @ z, 1e-300)), 0.999)
        if correlation < 2 / np.sqrt(len(z)):  # what independent noise gives by chance
            correlation = 0
        run = max(min(round((1 + correlation) / (1 - correlation)), len(z) // 3), 1)
        # A curve that fits worse than the others gets more noise.
        result.append((deviation * np.sqrt(max(np.mean(z**2), 1)), run))
    return result


# The type is quoted, or every command would import numpy.random.
def _runs(rows: int, run: int, random: "np.random.Generator") -> Array:
    """Standard normal noise that is constant over runs of rows."""
    block = (np.arange(rows) + random.integers(run)) // run
    return random.standard_normal(block[-1] + 1)[block]


def _band(stresses: Array, own: Array, level: float) -> Array:
    """Shape (2, rows), and wide enough for the model's own stress. A locked sample is unbounded."""
    direction = np.where(np.nansum(np.sign(stresses), axis=0) < 0, -np.inf, np.inf)
    ordered = np.sort(np.where(np.isnan(stresses), direction, stresses), axis=0)
    tail = max(round((len(ordered) + 1) * (1 - level) / 2) - 1, 0)
    return np.array([np.fmin(ordered[tail], own), np.fmax(ordered[-1 - tail], own)])
