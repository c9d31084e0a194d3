"""Read test data."""

import csv
import hashlib
from pathlib import Path
from typing import Any

from symfp.data.dataset import Data, Experiment
from symfp.data.units import unit_in_name
from symfp.files import read_bytes
from symfp.limits import DATA_FILE_BYTES
from symfp.mechanics.loadcases import LOAD_CASES


def read_data(*sources: Any, unit: str | None = None) -> Data:
    """Read tidy CSV files."""
    experiments, hashes = [], {}
    for path in (p for s in sources for p in (s if isinstance(s, list | tuple) else [s])):
        content = read_bytes(path, DATA_FILE_BYTES)
        hashes[str(path)] = hashlib.sha256(content).hexdigest()
        unit = unit or unit_in_name(Path(path).stem)
        tests: dict[tuple[str, str, float], list[dict[str, str]]] = {}
        for row in csv.DictReader(content.decode("utf-8-sig").splitlines()):
            key = row["test"], row["mode"], float(row.get("angle") or 0)
            tests.setdefault(key, []).append(row)
        for (name, mode, angle), rows in tests.items():
            keys = LOAD_CASES[mode].controls + LOAD_CASES[mode].components
            columns: dict[str, Any] = {
                k: [float(r.get(k) or "nan") for r in rows]
                for k in keys
                if any(r.get(k) for r in rows)
            }
            experiments.append(Experiment(name, mode, angle=angle, **columns))
    data = Data(experiments, unit)
    data._sources = hashes
    return data


def read_states(*sources: Any, **options: Any) -> Data:
    """Read deformations, with or without stresses."""
    return read_data(*sources, **options)
