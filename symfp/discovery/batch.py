"""Many discoveries at once: a model for each input, and one summary."""

import csv
import hashlib
import io
import json
import os
import signal
from collections import Counter
from collections.abc import Callable, Iterable, Mapping
from concurrent.futures import Executor, ProcessPoolExecutor, as_completed
from contextlib import ExitStack, suppress
from inspect import signature
from pathlib import Path
from typing import Any

from symfp import __version__
from symfp.data.dataset import Data
from symfp.data.read import read_data, read_sources
from symfp.data.tidy import text_cell
from symfp.discovery.discover import discover
from symfp.discovery.options import METHODS
from symfp.errors import SymfpError, suggestion
from symfp.features.library import fingerprint, load_library
from symfp.files import PathLike, write_text
from symfp.model import storage

COLUMNS = (
    "input",
    "status",
    "model",
    "terms",
    "r2",
    "ceiling",
    "polyconvex",
    "initial_shear_modulus",
    "stress_unit",
    "energy",
    "message",
)
_LEDGER = ".symfp-batch.jsonl"
Row = dict[str, Any]


def batch(
    inputs: Iterable[PathLike],
    output: PathLike,
    *,
    executor: Executor | None = None,
    progress: Callable[[Row], object] | None = None,
    **options: Any,
) -> list[Row]:
    """Discover a model for each data or study file, and write them to the folder `output`.

    `options` are keywords of `discover` and `read_data`, and override a study's. The rows of
    `summary.csv` are returned, and passed to `progress` as they finish. An input that fails gets
    the status "failed". One whose data and options are unchanged since an earlier run is skipped.
    Without an `executor`, all cores are used.
    """
    given = [inputs] if isinstance(inputs, str | os.PathLike) else inputs
    paths: list[str] = list(dict.fromkeys(os.fspath(path) for path in given))
    reading, searching = _split(options)
    folder, names = Path(output), _file_names(paths)
    if (folder / "summary.csv").resolve() in [Path(path).resolve() for path in paths]:
        raise SymfpError(f"{folder / 'summary.csv'} is an input. Choose another output folder.")
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise SymfpError(f"{output}: cannot make the folder: {error.strerror}.") from None
    earlier = _finished(folder)
    rows: dict[str, Row] = {path: {"input": path, "status": "not run"} for path in paths}
    with ExitStack() as stack:
        stack.callback(lambda: write_text(folder / "summary.csv", _summary(rows.values())))
        pool = executor or stack.enter_context(process_pool(min(len(paths), cores())))
        futures = {}
        for path, name in zip(paths, names, strict=True):
            known = earlier.get(name, {}).get("key")
            future = pool.submit(_run, os.path.abspath(path), reading, searching, known)
            stack.callback(future.cancel)
            futures[future] = path, name
        for future in as_completed(futures):
            path, name = futures[future]
            try:
                key, text, row = future.result()
            except Exception as error:  # whatever one input does, the others go on
                cause = str(error) if isinstance(error, SymfpError) else repr(error)
                rows[path] |= {"status": "failed", "message": cause}
            else:
                if text:
                    write_text(folder / name, text)
                    _record(
                        folder, {"model": name, "key": key, "digest": _digest(text), "row": row}
                    )
                rows[path] |= (row or earlier[name]["row"]) | {"status": "ok", "model": name}
            if progress:
                progress(rows[path])
    return [{column: row.get(column) for column in COLUMNS} for row in rows.values()]


def cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def process_pool(jobs: int) -> ProcessPoolExecutor:
    return ProcessPoolExecutor(max(jobs, 1), initializer=_start_worker)


def _start_worker() -> None:
    """One thread each, as the processes fill the cores; and Ctrl-C is the parent's to handle."""
    import numexpr
    from threadpoolctl import threadpool_limits

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threadpool_limits(1)
    numexpr.set_num_threads(1)


def _split(options: Mapping[str, Any]) -> tuple[Row, Row]:
    reading, searching = (list(signature(f).parameters)[1:] for f in (read_data, discover))
    for key in options:
        if key not in reading + searching:
            raise SymfpError(f"unknown option '{key}'. {suggestion(key, reading + searching)}")
    if options.get("library") is not None:
        load_library(options["library"])  # one message, and not one for every input
    given = options.items()
    return {k: v for k, v in given if k in reading}, {k: v for k, v in given if k in searching}


def _file_names(paths: list[str]) -> list[str]:
    """The input's own name; where two share one, each gets a digest of its path as well."""
    stems = [Path(path).stem[:100] for path in paths]
    repeats = Counter(stem.casefold() for stem in stems)
    return [
        f"{stem}.json" if repeats[stem.casefold()] == 1 else f"{stem}-{_digest(path)[:8]}.json"
        for stem, path in zip(stems, paths, strict=True)
    ]


def _run(path: str, reading: Row, searching: Row, known: str | None) -> tuple[str, str, Row]:
    """The key of the work, the model file and its row; the last two are empty if it is known."""
    study = read_sources([path], reading)
    options = {**study.options, **searching}
    if (key := _key(study.data, options)) == known:
        return key, "", {}
    result = discover(study.data, **options)
    model = result.model
    values = (
        len(model.terms),
        result.r2,
        result.ceiling,
        model.polyconvex,
        model.initial_shear_modulus,
    )
    texts = (model.stress_unit, " ".join(str(model).split()), " ".join(result.warnings))
    return key, storage.dumps(model), dict(zip(COLUMNS[3:], values + texts, strict=True))


def _key(data: Data, options: Row) -> str:
    features = load_library(
        options.get("library") or METHODS.get(options.get("method") or "", "standard")
    )
    tests = [
        (
            e.name,
            e.mode,
            e.angle,
            e.weight,
            {k: hashlib.sha256(v.tobytes()).hexdigest() for k, v in e.columns.items()},
        )
        for e in data.experiments
    ]
    return _digest(
        repr((__version__, data.unit, tests, sorted(options.items()), *map(fingerprint, features)))
    )


def _digest(text: str) -> str:
    return hashlib.sha256(text.encode(errors="replace")).hexdigest()


def _record(folder: Path, entry: Row) -> None:
    with open(folder / _LEDGER, "a", encoding="utf-8") as ledger:
        ledger.write(f"\n{json.dumps(entry)}")  # a line that was cut short spoils only itself


def _finished(folder: Path) -> dict[str, Row]:
    """The ledger's entries whose model files are still as they were written."""
    entries = {}
    with suppress(OSError):
        for line in (folder / _LEDGER).read_text("utf-8", "replace").splitlines():
            with suppress(OSError, ValueError, KeyError, TypeError):
                entry = json.loads(line)
                intact = _digest((folder / entry["model"]).read_text("utf-8")) == entry["digest"]
                if intact and isinstance(entry["row"], dict):
                    entries[entry["model"]] = entry
    return entries


def _summary(rows: Iterable[Row]) -> str:
    text = io.StringIO()
    writer = csv.DictWriter(text, COLUMNS, lineterminator="\n", extrasaction="ignore")
    writer.writeheader()
    for row in rows:
        writer.writerow({k: text_cell(v) if isinstance(v, str) else v for k, v in row.items()})
    return text.getvalue()
