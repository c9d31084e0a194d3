"""Speed beside the first release, which is taken from git and runs in a process of its own.

`python benchmarks/released.py [DATA]`. DATA is a folder of published measurements, which symfp
does not ship; without it their rows are left out.
"""

import os
import subprocess
import sys
import tempfile
from ast import literal_eval
from itertools import takewhile
from pathlib import Path
from statistics import median

import umat
from timing import medians, process

RELEASE = "f2502ca"
ROOT = Path(__file__).parent.parent
RUBBER, SKIN = (ROOT / "examples" / name for name in ("rubber_20C.csv", "skin.csv"))
STORED = ROOT / "tests/fixtures/v1/model.json"
_WORKER = """
import sys
from symfp import *
for line in sys.stdin:
    exec(line)
    print(flush=True)
"""


class Version:
    """One version of symfp in a warm process, which runs the lines that it is sent."""

    def __init__(self, folder, scratch):
        self.folder, self.cache = folder, tempfile.mkdtemp(dir=scratch)
        self.worker = subprocess.Popen(
            [sys.executable, "-c", _WORKER],
            cwd=folder,
            env=os.environ | {"SYMFP_CACHE_DIR": self.cache, "PYTHONPATH": str(folder)},
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            text=True,
        )

    def run(self, line):
        print(line, file=self.worker.stdin, flush=True)
        answer = "".join(takewhile(str.strip, self.worker.stdout)).strip()
        assert self.worker.poll() is None, line
        return answer

    def job(self, setup, work):
        self.run(setup)
        return lambda: self.run(work)

    def discovery(self, path, options=""):
        return self.job(f"data = read_data({str(path)!r})", f"result = discover(data, {options})")

    def command(self, *words):
        return process([sys.executable, "-m", "symfp", *words], self.cache, self.folder)


def unpacked(scratch):
    folder = Path(tempfile.mkdtemp(dir=scratch))
    archive = subprocess.run(["git", "archive", RELEASE], cwd=ROOT, check=True, capture_output=True)
    subprocess.run(["tar", "x"], cwd=folder, input=archive.stdout, check=True)
    return folder


def compared(ours, theirs, target):
    times = [f"{1e3 * s:.0f} ms" if s > 1e-3 else f"{1e9 * s:.0f} ns" for s in (ours, theirs)]
    verdict = f"{target}: {'met' if theirs / ours >= target else 'MISSED'}" if target else ""
    return [*times, f"{theirs / ours:.2f}", verdict]


def umat_calls(both, rounds=5):
    """Each version's UMAT of one stored model. The neo-Hookean one takes out the drift."""
    line = f"print(repr(Model.load({str(STORED)!r}).export('umat')))"
    sources = [literal_eval(version.run(line)) for version in both]
    runs = [[umat.measure(source) for source in sources] for _ in range(rounds)]
    plain = median(neo_hooke for run in runs for _, neo_hooke in run)
    return [
        plain * median(own / neo_hooke for own, neo_hooke in one) for one in zip(*runs, strict=True)
    ]


def faster(both, scratch, data):
    """Rows of work, both times, how many times faster, the target, and both R²."""

    def row(work, jobs, target, rounds=7, scored=True):
        seconds = medians(*jobs, rounds)
        scores = [v.run("print(f'{result.r2:.5f}')") if scored else "" for v in both]
        return [work, *compared(*seconds, target), *scores]

    fibrous = [("strips", ROOT / "tests/fixtures/strips_kPa.csv", 15), ("skin", SKIN, 3)]
    fibrous += [("dong", path, 3) for path in (data.glob("public/dong*") if data else ())]
    for name, path, target in fibrous:
        jobs = [version.discovery(path, "fibers='auto'") for version in both]
        yield row(
            f"{name}, --fibers auto",
            jobs,
            target,
            1 if name == "strips" else 5 if name == "dong" else 15,
        )
    yield row("rubber", [version.discovery(RUBBER) for version in both], 2, 61)
    page = f"result.report({str(Path(scratch, 'page.html'))!r})"
    yield row("its report", [version.job("", page) for version in both], 2, scored=False)
    jobs = [version.job("", "result.bootstrap(200)") for version in both]
    yield row("its bootstrap", jobs, None, 3, scored=False)
    jobs = [version.command("discover", RUBBER) for version in both]
    yield row("symfp discover, second run", jobs, 1.4, 11, scored=False)
    words = ("database", "build", "--fibers=90", "-o", Path(scratch, "database.npz"))
    yield row("symfp database build", [v.command(*words) for v in both], 1, 7, scored=False)
    yield ["a UMAT call", *compared(*umat_calls(both), 1), "", ""]


def new_materials(ours, release, data):
    """Rows of work, its time as a multiple of the release's rubber discovery, and the target."""
    heart = "fibers='axes', dispersion='auto', terms=3"
    sets = [("public/*myocardium*", heart, 20), ("public/*prestretch*", "terms=2", 20)]
    sets += [("public/foam*", "terms=3", 20), ("history/*", "history='auto'", 15)]
    for pattern, options, most in sets:
        for path in sorted(data.glob(pattern)):
            jobs = ours.discovery(path, f"{options}, objective='r2'"), release.discovery(RUBBER)
            mine, unit = medians(*jobs, 3)
            verdict = f"{most}: {'met' if mine / unit <= most else 'MISSED'}"
            yield [path.stem, f"{1e3 * mine:.0f} ms", f"{mine / unit:.1f}", verdict]


def main(data=None):
    from symfp.report.summary import Table

    with tempfile.TemporaryDirectory() as scratch:
        both = [Version(folder, scratch) for folder in (ROOT, unpacked(scratch))]
        header = ["work", "now", RELEASE, "times faster", "target", "R² now", f"R² {RELEASE}"]
        print(Table(header, list(faster(both, scratch, data))), end="\n\n", flush=True)
        if data:
            header = ["discovery", "time", f"rubber discoveries of {RELEASE}", "at most"]
            print(Table(header, list(new_materials(*both, data))))
            peak = both[0].run("import resource; print(resource.getrusage(0).ru_maxrss // 1000)")
            print(f"Peak memory over all of these (target < 500 MB): {peak} MB\n")
        for version in both:
            version.worker.communicate()


if __name__ == "__main__":
    main(*(Path(word).resolve() for word in sys.argv[1:]))
