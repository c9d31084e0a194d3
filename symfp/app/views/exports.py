"""Which formats can hold a model, and what the others could hold in its place."""

from typing import Any

from symfp.app.wording import for_page
from symfp.errors import SymfpError
from symfp.export.core.exporter import Exporter
from symfp.export.formats import Refusal, as_held, formats
from symfp.model.law import Law


def exports_view(law: Law) -> list[dict[str, Any]]:
    return [
        _format(law, exporter)
        for exporter in sorted(formats().values(), key=lambda e: e.title.lower())
    ]


def _format(law: Law, exporter: Exporter) -> dict[str, Any]:
    """The refusals say what to offer. To try `nearest` would take a fit for each format."""
    refusal = _refusal(law, exporter)
    remedies = refusal.switches if refusal else ()
    # The elastic part may still be no card of this format.
    if remedies == ("elastic",) and (remains := _refusal(law, exporter, elastic=True)):
        remedies = (*remedies, *remains.switches) if remains.switches else ()
    return {
        "name": exporter.name,
        "title": exporter.title,
        "refusal": for_page(str(refusal or "")),
        "remedies": list(remedies),
    }


def _refusal(law: Law, exporter: Exporter, **options: bool) -> Refusal | None:
    try:
        as_held([law], exporter.name, **options)
    except Refusal as refusal:
        return refusal
    except SymfpError as error:
        return Refusal(str(error))
    return None
