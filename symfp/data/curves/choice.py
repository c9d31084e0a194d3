"""Choose among columns that give one thing in several measures; stop if a measure is unclear."""

import re

import numpy as np

from symfp.data.headings import DEFORMATIONS
from symfp.data.log import Log
from symfp.data.options import Options
from symfp.data.tables.columns import header_place
from symfp.data.tables.series import Channel, Series
from symfp.data.units import STRAIN, STRESS
from symfp.errors import SymfpError
from symfp.mechanics.loadcases import LOAD_CASES

_MEASURES = ("nominal", "true", "Green", "second Piola-Kirchhoff", "", "unclear")  # best first
_ROLES = {"stress": ("true_stress", "pk2_stress"), "strain": ("true_strain", "green_strain")}
_NOT_NOMINAL = re.compile(
    r"(?i)(?<![a-z])(true|cauchy|hencky|logarithmic|green|second piola|2nd piola|pk2)"
    r"([\W_]+[a-z]+)?[\W_]*(stress|strain|values)|(stress|strain)[a-z]*[\W_]+(\w+\W+)?(true|cauchy)"
)
_NOMINAL = re.compile(r"(?i)(engineering|nominal)[\W_]*(stress|strain|values)")


def choose_channels(series: Series, mode: str, options: Options, log: Log) -> dict[str, Channel]:
    """The channel for each column of the tidy table."""
    chosen: dict[str, Channel] = {}
    sheared = mode == "simple_shear"
    has_gamma, has_shear = "12" in series.axes(load=False), "12" in series.axes(load=True)
    for channel in sorted(series.channels, key=_rank):
        h = channel.column.heading
        if channel.column.is_load:
            key = (
                "P12" if sheared and not h.axis and not has_shear else f"P{(h.axis or '1') * 2}"[:3]
            )
        elif h.axis == "12" or (sheared and h.quantity != "stretch" and not has_gamma):
            key = "gamma"
        else:
            key = f"lambda{h.axis or 1}"
        if key in chosen:
            log.note(f"{channel.column} is not used: {chosen[key].column} says it", once=True)
        elif not (options.states and channel.column.is_load and _needs_more(channel, options)):
            chosen[key] = channel
    for key in LOAD_CASES[mode].controls:
        if key not in chosen:
            what = "amount of shear (gamma)" if key == "gamma" else f"stretch or strain ({key})"
            raise SymfpError(
                f"{series.place}: mode {mode} needs the {what}, and these rows have none. "
                "Correct the mode, or name the column with --columns."
            )
    bare = [c.column for key, c in chosen.items() if _is_assumed(key, c, series, options)]
    if bare:
        bare.sort(key=lambda column: column.number)
        roles = [column.role for column in bare]
        true = ",".join(role.replace("=", "=true_") for role in roles)
        log.warn(
            f"{header_place(series.table)}: nothing says whether the values in "
            f"{' and '.join(map(str, bare))} are nominal (engineering) or true, and each is read "
            f"as nominal. Settle it with --columns {','.join(roles)} or --columns {true}."
        )
    return chosen


def _rank(channel: Channel) -> tuple[int, int]:
    h = channel.column.heading
    quantity = DEFORMATIONS.index(h.quantity) if h.quantity in DEFORMATIONS else 0
    return quantity, _MEASURES.index(h.measure)


def _needs_more(load: Channel, options: Options) -> bool:
    """Whether a load cannot be read as it is, which is no obstacle where it is not needed."""
    h = load.column.heading
    sized = options.geometry.keys() & {"area", "diameter", "thickness"}
    return h.measure == "unclear" or (h.quantity == "force" and not (sized and load.unit))


def _is_assumed(key: str, channel: Channel, series: Series, options: Options) -> bool:
    """Whether only custom makes a column nominal. Raises if something speaks against that."""
    column, h = channel.column, channel.column.heading
    if h.quantity not in _ROLES:
        return False
    place, number = header_place(series.table), column.number + 1
    axis = {"1": "11", "2": "22"}.get(h.axis, "")
    true, other = (f"{number}={role}{axis}" for role in _ROLES[h.quantity])
    remedy = f"--columns {number}={h.quantity}{axis} (nominal), {true} or {other}"
    if h.measure == "unclear":
        raise SymfpError(f"{place}: the measure of {column} is ambiguous. Pass {remedy}.")
    if key == "gamma" and h.measure in ("true", "Green"):
        raise SymfpError(
            f"{place}: {column} is a {h.measure} strain, but simple shear needs the displacement "
            f"over the gap. If it is that, pass --columns {number}=gamma."
        )
    if h.measure or key in ("gamma", "P12") or (options.states and column.is_load):
        return False
    around = [series.stem, series.table.grid.sheet, series.label, *series.table.preamble]
    around += series.table.footer
    measures = {c.column.heading.measure for c in series.channels} - {""}
    if measures - {"nominal"} or any(map(_NOT_NOMINAL.search, around)):
        raise SymfpError(
            f"{place}: {column} does not say whether it is nominal or true, and the file also "
            f"speaks of other measures than nominal ones. Pass {remedy}."
        )
    # Test machines define "tensile stress" and "compressive strain" as the nominal ones.
    by_machine = re.search(r"(?i)tensile|compressive", h.label)
    return not (measures or by_machine or any(map(_NOMINAL.search, around)))


def cross_check(series: Series, chosen: dict[str, Channel], log: Log) -> None:
    """Warn if the true values beside the nominal ones do not follow from them."""
    by_kind = {c.column.kind: c for c in series.channels}
    strain = chosen.get("lambda1")
    if strain is None or strain.column.kind[::2] not in (("strain", "nominal"), ("stretch", "")):
        return
    e = strain.values * STRAIN.get(strain.unit, 1.0) - (strain.column.kind[0] == "stretch")
    stress = by_kind.get(("stress", "1", "nominal"))
    pairs = [(strain, by_kind.get(("strain", "1", "true")), STRAIN, np.log1p(e), np.log1p(-e))]
    if stress is not None:
        P = stress.values * STRESS.get(stress.unit, 1.0)
        pairs += [(stress, by_kind.get(("stress", "1", "true")), STRESS, P * (1 + e), P * (1 - e))]
    for nominal, true, units, *candidates in pairs:  # with tension, or compression, as positive
        if true is None or (units is STRESS and bool(true.unit) != bool(nominal.unit)):
            continue
        given = np.abs(true.values * units.get(true.unit, 1.0))
        if not any(np.mean(np.abs(given - np.abs(x)) <= 0.1 * given) > 0.5 for x in candidates):
            log.warn(
                f"{header_place(series.table)}: {true.column} does not follow from "
                f"{nominal.column} at constant volume. The nominal values are used."
            )
