"""The specimen's size, which turns displacement into strain and force into stress."""

import math
import re

from symfp.data.log import quoted
from symfp.data.options import Options
from symfp.data.tables.columns import header_place
from symfp.data.tables.series import Channel, Series
from symfp.errors import SymfpError

_MENTION = re.compile(r"(length|height|width|thickness|diameter|area|section)\D{0,20}\d", re.I)


def gauge_length(channel: Channel, options: Options) -> float | None:
    """In mm. A sheet pulled both ways has its length along axis 1 and its width along axis 2."""
    return options.geometry.get(_gauge_name(channel))


def _gauge_name(channel: Channel) -> str:
    return "width" if channel.column.heading.axis == "2" else "length"


def cross_section(channel: Channel, options: Options) -> float | None:
    """In mm², of the face that the force acts on."""
    size = options.geometry
    across = "length" if channel.column.heading.axis == "2" else "width"
    if across in size and "thickness" in size:
        return size[across] * size["thickness"]
    if across == "length":
        return None
    return math.pi / 4 * size["diameter"] ** 2 if "diameter" in size else size.get("area")


def require_geometry(series: Series, channels: list[Channel], mode: str, options: Options) -> None:
    """Raise one error that lists every size that is missing."""
    needs = {}
    for channel in channels:
        quantity, name = channel.column.heading.quantity, _gauge_name(channel)
        if quantity == "displacement" and gauge_length(channel, options) is None:
            what = "the gap between the plates" if mode == "simple_shear" else f"the gauge {name}"
            needs[f"{what} (--{name})"] = quantity
        elif quantity == "displacement" and channel.unit == "in" and name in options.bare_sizes:
            needs[f"a unit on --{name}, as in --{name} 1in, since the file is in inches"] = quantity
        elif quantity == "force" and cross_section(channel, options) is None:
            flags = "--width and --thickness, or --diameter, or --area"
            if name == "width":
                flags = "--length, --width and --thickness"
            elif mode == "simple_shear":
                flags = "--area or --diameter of the sheared face"
            elif given := options.geometry.keys() & {"width", "thickness"}:
                flags = "--thickness" if "width" in given else "--width"
            needs[f"the cross-section ({flags})"] = quantity
    if needs:
        lines = [quoted(line) for line in series.table.preamble if _MENTION.search(line)]
        hint = f" The preamble has {', '.join(lines[:4])}." if lines else ""
        quantities = " and ".join(dict.fromkeys(needs.values()))
        raise SymfpError(
            f"{header_place(series.table)}: to convert {quantities}, give {' and '.join(needs)}. "
            f"Sizes are in mm.{hint}"
        )
