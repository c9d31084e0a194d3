"""What a discovery returns."""

from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property
from typing import TYPE_CHECKING

from symfp.data.dataset import Curve, Data
from symfp.discovery.options import Options
from symfp.discovery.scoring import score
from symfp.files import PathLike, write_text
from symfp.model.fit import Fit
from symfp.model.model import Model
from symfp.model.term import Term

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from symfp.discovery.uncertainty import Bootstrap


class Result:
    """The chosen `model`, the best model of each size, and ways to judge them."""

    def __init__(
        self,
        model: Model,
        data: Data,
        curves: Sequence[Curve],
        options: Options,
        others: Sequence[Sequence[Term]] = (),
        discovered: bool = True,
    ) -> None:
        assert model.fit is not None
        self.model, self.data = model, data
        self._discovered = discovered  # from these data, rather than only scored on them
        self._fit: Fit = model.fit
        self._curves, self._options, self._others = curves, options, others

    @property
    def r2(self) -> float:
        """The mean R² over the curves, on all rows."""
        return self._fit.r2

    @property
    def ceiling(self) -> float | None:
        """The best R² that any number of the library's terms can reach; None for "amf"."""
        return self._fit.ceiling

    @property
    def notes(self) -> tuple[str, ...]:
        return self._fit.notes

    @property
    def warnings(self) -> tuple[str, ...]:
        return self._fit.warnings

    @cached_property
    def models(self) -> dict[int, Model]:
        """The best model of each size that the search reached, by its number of terms."""
        models = {len(self.model.terms): self.model}
        for terms in self._others:
            fit = score(terms, self._curves)
            options = {**self._fit.options, "terms": len(terms)}
            ceiling = max(self.ceiling or 0, fit.r2)
            fit = replace(fit, ceiling=ceiling, options=options, sources=self._fit.sources)
            models[len(terms)] = Model(terms, self.model.stress_unit, fit)
        return dict(sorted(models.items()))

    def cross_validate(self) -> dict[str, float]:
        """For each test, the R² with which a discovery on all the others predicts it."""
        from symfp.discovery.uncertainty import leave_one_out

        return leave_one_out(self.model, self._curves, self._options)

    def bootstrap(self, samples: int = 200, *, seed: int = 0) -> "Bootstrap":
        """Repeat the discovery on resampled data: bands, recurring terms, and what to test next."""
        from symfp.discovery.uncertainty import Bootstrap

        return Bootstrap(self.model, self._curves, self._options, samples, seed)

    def plot(self) -> "Figure":
        """The data against the model, one panel per test."""
        return self.model.plot(self.data)

    def report(self, path: PathLike, bootstrap: "Bootstrap | None" = None) -> None:
        """Write the offline HTML page, with the bands of a bootstrap if one is given."""
        from symfp.report.page import page

        write_text(path, page(self, bootstrap))

    def __repr__(self) -> str:
        from symfp.report.summary import summary_text

        return summary_text(self)

    def _repr_html_(self) -> str:
        from symfp.export.templating import render
        from symfp.report import summary

        tables = [summary.sizes_table(self), summary.curves_table(self._fit)]
        facts = summary.facts(self.model, self._fit)
        return render("result.html.j2", {"result": self, "facts": facts, "tables": tables})
