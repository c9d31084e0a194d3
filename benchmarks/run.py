"""The figures of docs/benchmarks.md: `python benchmarks/run.py [DATA]`.

It needs Python 3.12 or later, the `benchmark` extra, and gfortran. The two sides of a ratio are
timed in turns within this run, and their medians compared. DATA is as for released.py.
"""

import sys
import tempfile
import time
import tracemalloc
from pathlib import Path

import numpy as np
import peers
import released
import sympy
import umat
from baselines import numpy_database, ogden_starts, scipy_holzapfel, starts_needed
from timing import medians, process

from symfp import Data, Experiment, Feature, discover, read_data
from symfp.discovery.amf import matching
from symfp.discovery.amf.database import Database
from symfp.discovery.settings import checked_settings
from symfp.report.summary import Table

EXAMPLES = Path(__file__).parent.parent / "examples"
RUBBER, WARM_RUBBER, SKIN = (
    read_data(EXAMPLES / f"{name}.csv") for name in ("rubber_20C", "rubber_50C", "skin")
)
SYMFP = [sys.executable, "-m", "symfp"]


def row(work, beside, seconds, most=None):
    """`most` is the target for our time over theirs."""
    ratio = seconds[0] / seconds[1]
    shown = [f"{1e3 * s:.0f} ms" if s > 1e-3 else f"{1e9 * s:.0f} ns" for s in seconds]
    target = "" if most is None else f"≤ {most:.3g}: {'met' if ratio <= most else 'MISSED'}"
    return [work, beside, *shown, f"{ratio:.3g}", target]


def speed(scratch):
    def rubber():
        return discover(RUBBER, terms=3, objective="r2")

    def published(fresh=False):
        if fresh:
            matching._database.cache_clear()
        return discover(RUBBER, method="amf")

    def peer():
        return peers.material_fingerprinting(RUBBER)

    ours, twenty = medians(rubber, lambda: ogden_starts(RUBBER, 20))
    needed = starts_needed(scores := ogden_starts(RUBBER, 100))
    print(f"{np.mean(1 - scores < 1.01 * (1 - scores.max())):.0%} of SciPy's starts find its best.")
    for starts in sorted({1, needed, 20}):
        why = ", enough nine times in ten" * (starts == needed)
        yield row(
            "rubber, 3 terms",
            f"SciPy Ogden, {starts} start{'s' * (starts > 1)}{why}",
            (ours, twenty * starts / 20),
        )
    yield row(
        "rubber, 3 terms",
        "FElupe Ogden, 1 start",
        medians(rubber, lambda: peers.felupe_ogden(RUBBER), 3),
    )
    yield row("rubber, amf, 10 terms", "material-fingerprinting", medians(published, peer), 1)
    yield row(
        "the same, database not kept",
        "material-fingerprinting",
        medians(lambda: published(True), peer),
    )
    yield row(
        "skin, auto, 3 terms",
        "SciPy Holzapfel, 1 start",
        medians(
            lambda: discover(SKIN, terms=3, fibers="auto", objective="r2"),
            lambda: scipy_holzapfel(SKIN, True, 1),
        ),
    )
    yield row("anisotropic database", "plain NumPy", medians(database, numpy_database), 1 / 3)
    yield row(
        "anisotropic database",
        "NumPy tuned by hand",
        medians(database, lambda: numpy_database(True)),
    )
    result = discover(RUBBER)
    # One discovery is too short to set against so long a job on a machine whose speed drifts.
    resampling, hundred = medians(
        lambda: result.bootstrap(200), lambda: [discover(RUBBER) for _ in range(100)], 3
    )
    yield row("bootstrap, 200 samples", "one discovery", (resampling, hundred / 100), 100)
    command = [*SYMFP, "discover", EXAMPLES / "rubber_20C.csv"]
    second = process(command, scratch)
    yield row("symfp discover, first run", "its second", medians(process(command), second, 3))
    yield row("symfp --help", "the same", medians(process([*SYMFP, "--help"]), second, 3))
    three = discover(RUBBER, method="amf", terms=3, step=1).model
    yield row(
        "UMAT, refined 3 terms", "neo-Hooke UMAT", umat.measure(rubber().model.export("umat")), 10
    )
    yield row("UMAT, published 3 terms", "neo-Hooke UMAT", umat.measure(three.export("umat")), 10)


def database():
    options = checked_settings("amf", fibers=90)
    return Database.build(options.features, options.fibers)


def peak(work):
    """The most bytes that Python and NumPy hold at once."""
    tracemalloc.start()
    work()
    most = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return most


def noisy_rubber(rows):
    """Synthetic: the rubber model with 1 % noise."""
    ends = {"uniaxial": 7, "equibiaxial": 4.4, "pure_shear": 5}
    tests = [Experiment(m, m, lambda1=np.linspace(1, end, rows // 3)) for m, end in ends.items()]
    data, random = discover(RUBBER).model.predict(Data(tests)), np.random.default_rng(0)
    for test in data.experiments:
        test.columns.pop("P22", None)
        test.columns["P11"] *= 1 + 0.01 * random.normal(size=len(test))
    return data


def noisy_cycles(rows):
    """Synthetic: the model of the cyclic example with 1 % noise, at its amplitudes and rate."""
    example = read_data(EXAMPLES / "cyclic.csv")
    known = example.experiments[0].columns
    time = np.linspace(0, known["time"][-1], rows)
    test = Experiment(
        "t", "uniaxial", time=time, lambda1=np.interp(time, known["time"], known["lambda1"])
    )
    data = discover(example, history="mullins").model.predict(Data([test]))
    data.experiments[0].columns["P11"] *= 1 + 0.01 * np.random.default_rng(0).normal(size=rows)
    return data


def size():
    def powers(count):
        x, a = sympy.symbols("x a")
        library = Feature(
            "power", x**a - 1, ["stretch", "area"], {a: f"geomspace(0.1, 20, {count // 2})"}
        )
        return lambda: discover(RUBBER, terms=3, library=library)

    def rows(count):
        data = noisy_rubber(count)
        return lambda: discover(data, terms=3)

    def cycles(count):
        data = noisy_cycles(count)
        return lambda: discover(data, history="auto")

    for make, unit, counts in (
        (cycles, "rows with --history auto", (10_000, 100_000)),
        (rows, "rows", (42, 420, 42_000)),
        (powers, "candidates", (400, 4000)),
    ):
        for count in counts:
            small, large = make(count), make(10 * count)
            before, after = medians(small, large, 1 if make is cycles else 5)
            yield [
                f"{count:,} → {10 * count:,} {unit}",
                f"{after / before:.1f}",
                f"{peak(large) / peak(small):.1f}",
            ]


def million_rows(scratch):
    """A raw export through the whole command, in a process that reports its own peak memory."""
    stretch = np.linspace(1, 6, 1_000_000)
    (test,) = (
        discover(RUBBER)
        .model.predict(Data([Experiment("t", "uniaxial", lambda1=stretch)]))
        .experiments
    )
    force = 12 * test.columns["P11"] + np.random.default_rng(0).normal(0, 0.05, len(stretch))
    path, header = Path(scratch, "tension.csv"), "Time (s),Displacement (mm),Force (N)"
    np.savetxt(
        path,
        np.c_[np.arange(len(force)) / 1e3, 25 * (stretch - 1), force],
        "%.6f",
        ",",
        header=header,
        comments="",
    )
    code = "import atexit; from symfp.cli import main\n"
    code += "atexit.register(lambda: print(open('/proc/self/status').read())); main()"
    start = time.perf_counter()
    output = process(
        [sys.executable, "-c", code, "discover", path, "--length=25", "--area=12"], scratch
    )().stdout
    fit, memory = (
        next(line for line in output.splitlines() if key in line) for key in ("Fit:", "VmHWM")
    )
    return f"{time.perf_counter() - start:.1f} s, {int(memory.split()[1]) / 1e3:.0f} MB. {fit}"


def accuracy():
    def ours(**options):
        return lambda data: discover(data, objective="r2", **options).r2

    fits = {
        "symfp, 2 terms": ours(terms=2),
        "symfp, 3 terms": ours(terms=3),
        "symfp, 3 terms, polyconvex": ours(terms=3, polyconvex=True),
        "symfp, amf, 10 terms": lambda data: discover(data, method="amf").r2,
        "SciPy, three-term Ogden": lambda data: ogden_starts(data, 20).max(),
        "FElupe, three-term Ogden": peers.felupe_ogden,
        "material-fingerprinting": peers.material_fingerprinting,
    }
    return [[name, f"{fit(RUBBER):.5f}", f"{fit(WARM_RUBBER):.5f}"] for name, fit in fits.items()]


def skin():
    def ours(terms):
        fits = (discover(SKIN, terms=terms, fibers=f, objective="r2") for f in (90, "auto"))
        return [f"symfp, {terms} terms", *(f"{fit.r2:.3f}" for fit in fits)]

    classical = (f"{scipy_holzapfel(SKIN, free):.3f}" for free in (False, True))
    dispersed = discover(SKIN, terms=2, fibers=90, dispersion="auto", objective="r2")
    return [
        *map(ours, (2, 3, 4)),
        ["symfp, 2 terms, dispersion fitted", f"{dispersed.r2:.3f}", ""],
        ["SciPy, Holzapfel-Gasser-Ogden", *classical],
    ]


def main(data=None):
    released.main(data)
    ours = np.hstack(database().tables).reshape(5, 2, 1000, -1).swapaxes(0, 1).reshape(10_000, -1)
    for theirs in (numpy_database().T, numpy_database(True).T):
        assert (np.abs(ours - theirs).max(axis=0) <= 1e-11 * np.abs(theirs).max(axis=0)).all()
    nbytes = ours.nbytes
    del ours, theirs
    print(Table(["mean R²", "rubber 20 °C", "rubber 50 °C"], accuracy()), end="\n\n")
    print(Table(["mean R² on skin", "fibres at 90°", "free angles"], skin()), end="\n\n")
    with tempfile.TemporaryDirectory() as scratch:
        header = ["work", "beside", "ours", "theirs", "ratio", "target"]
        print(Table(header, list(speed(scratch))), end="\n\n")
        print(Table(["ten times the job", "time grows", "memory grows"], list(size())), end="\n\n")
        share = peak(database) / nbytes
        print(f"The database's peak memory over its size (target < 1.3): {share:.2f}")
        if sys.platform == "linux":
            print(f"1,000,000 raw rows (target < 1,000 MB): {million_rows(scratch)}")


if __name__ == "__main__":
    main(*(Path(word).resolve() for word in sys.argv[1:]))
