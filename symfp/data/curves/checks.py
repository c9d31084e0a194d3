"""What makes a test unusable, and what makes it doubtful."""

import numpy as np

from symfp.data.curves.record import Record
from symfp.data.log import Log
from symfp.data.units import STRESS
from symfp.errors import SymfpError
from symfp.mechanics.loadcases import LOAD_CASES

_SOFT_SOLIDS = (10.0, 1e9)  # the peak stresses, in Pa, from the weakest gels to tendon and beyond
_LARGEST_STRETCH = 50
_LARGEST_NUMBER = 1e100  # whose square is still finite


def drop_incomplete(record: Record, log: Log, *, states: bool) -> None:
    """Leave out rows that have a stress but no deformation."""
    for key in LOAD_CASES[record.mode].controls:
        blank = np.isnan(record.columns[key])
        if blank.any() and (states or blank.all()):
            raise SymfpError(f"{record.about(int(blank.argmax()))} has no {key} in this row.")
        record.drop(blank, f"no {key}", log, warn=True)


def check_values(record: Record) -> None:
    """Refuse stretches that are not positive, and numbers that overflow."""
    for key, values in record.columns.items():
        if key.startswith("lambda") and values.min() <= 0:
            k = int((values <= 0).argmax())
            hint = (
                "Check --length, or pass --zero if the displacement does not start at 0."
                if record.from_travel
                else "If the column holds strains, or percentages, say so with --columns."
            )
            raise SymfpError(
                f"{record.about(k)} has a stretch of {values[k]:g}, which must be positive. {hint}"
            )
        if (huge := np.abs(values) > _LARGEST_NUMBER).any():
            raise SymfpError(
                f"{record.about(int(huge.argmax()))} has a {key} above the limit of "
                f"{_LARGEST_NUMBER:g}. Correct the row."
            )


def check_curves(record: Record, log: Log) -> None:
    """Refuse a test that has no curve to fit, and leave out a component that is none."""
    faults = {}
    for key, stress in record.stresses.items():
        measured = ~np.isnan(stress)
        if measured.sum() < 2:
            faults[key] = f"only one point of {key}" if measured.any() else f"no {key}"
        elif not stress[measured].any():
            faults[key] = f"a {key} that is zero in all rows"
        elif not any(np.ptp(strain[measured]) for strain in record.strains):
            faults[key] = f"only one point of {key}, as the deformation never changes"
    if len(faults) == len(record.stresses):
        cause = next(iter(faults.values()), "no stress")
        raise SymfpError(
            f"{record.about()} has {cause} ({record.grid.span(record.rows)}). A curve needs two "
            "points or more, with stress: complete the test or remove it."
        )
    for key, cause in faults.items():
        del record.columns[key]
        log.warn(f"{record.about()} has {cause}; that component is left out.")
    blank = np.all([np.isnan(stress) for stress in record.stresses.values()], axis=0)
    if blank.any():
        lines = record.grid.span(record.rows[blank])
        log.warn(f"{record.about(int(blank.argmax()))} has no stress to fit on {lines}.")


def warn_of_doubts(record: Record, log: Log) -> None:
    """Magnitudes that no soft solid has, and signs that contradict each other."""
    strains, stresses = record.strains, record.stresses
    peak = max(np.nanmax(np.abs(stress)) for stress in stresses.values())
    pascals = peak * STRESS.get(record.unit, np.nan)
    if pascals < _SOFT_SOLIDS[0] or pascals > _SOFT_SOLIDS[1]:
        likely = "MPa" if pascals < 1e3 else "Pa" if peak > 2e4 else "kPa"
        roles = ",".join(f"{role}[{likely}]" for role in record.roles)
        remedy = f"If the values are really in {likely}, pass --columns '{roles}'."
        log.warn(
            f"{record.about()} peaks at {peak:.3g} {record.unit}, an implausible stress for a soft "
            f"solid. {remedy if roles else 'Check the units, and the size of the specimen.'}"
        )
    reach = max(np.abs(strain).max() for strain in strains)
    if reach > _LARGEST_STRETCH:
        log.warn(
            f"{record.about()} reaches an implausible strain of {reach:.3g}. If its column is in "
            "percent, say so with --columns; if it is a displacement, check --length."
        )
    main = stresses.get("P12" if record.mode == "simple_shear" else "P11")
    if record.mode == "biaxial":
        pairs = zip(("P11", "P22"), strains, strict=True)
        total = sum(np.nansum(stresses[key] * e) for key, e in pairs if key in stresses)
        wrong = np.full(1, len(stresses) == 2 and total < 0)
    elif main is not None:
        work = np.nan_to_num(main * strains[0])
        sides = (strains[0] < -0.1 * reach, strains[0] > 0.1 * reach)
        wrong = np.any([side & (work < 0) for side in sides if work[side].sum() < 0] or [[0]], 0)
    else:
        return
    if wrong.any():
        log.warn(
            f"{record.about(int(wrong.argmax()))} has a stress whose sign contradicts that of its "
            "strain. Tension is positive; if compression was recorded as positive, pass "
            "--mode compression."
        )
