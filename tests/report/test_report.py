import io
import re
import shlex
import sys
from base64 import b64decode
from concurrent.futures import ThreadPoolExecutor
from html.parser import HTMLParser

import numpy as np
import pytest
from matplotlib import rcParams
from matplotlib.figure import Figure
from support import EXAMPLES, symfp
from synthetic import HGO, example

from symfp import Data, Experiment, Model, discover
from symfp.assessment.baselines import classical_fits
from symfp.report.equation import equation_lines
from symfp.report.page import _equation

RUBBER = EXAMPLES / "rubber_20C.csv"


class Page(HTMLParser):
    def __init__(self, text):
        super().__init__()
        self.tags, self.texts = [], []
        self.feed(text)

    def handle_starttag(self, tag, attrs):
        self.tags.append((tag, dict(attrs)))

    def handle_data(self, data):
        self.texts.append(data)

    def download(self, name):
        address = next(a["href"] for _, a in self.tags if a.get("download") == name)
        return b64decode(address.partition(",")[2]).decode()


def test_the_page_is_offline_keeps_names_as_text_and_reproduces_itself(tmp_path):
    data, saved, path = tmp_path / "<b> data.csv", tmp_path / "m.json", tmp_path / "page.html"
    names = (
        RUBBER.read_text()
        .replace("UT,", "<script>,")
        .replace("ET,", "=1+1,")
        .replace("PS,", "$\\x{ 試験$,")
    )
    data.write_text(names, "utf-8")
    options = ("--terms", 2, "--unit", "kPa", "--weight", "<script>=2", "--bootstrap", 10)
    printed = symfp(
        "discover", data, *options, "-o", saved, "--report", path, "--plot", tmp_path / "f.png"
    ).stdout
    page = Page(path.read_text("utf-8"))
    assert not {tag for tag, _ in page.tags} & {"script", "b"}
    assert {"<script>", "=1+1"} <= {text.strip() for text in page.texts}
    addresses = [a[key] for _, a in page.tags for key in ("src", "href") if key in a]
    assert len(addresses) > 15
    assert all(address.startswith("data:") for address in addresses)
    assert page.download("model.json") == saved.read_text()
    assert page.download("umat.f") == Model.load(saved).export("umat")
    command = next(text for text in page.texts if text.startswith("symfp discover"))
    assert symfp(*shlex.split(command)[1:]).stdout == printed


def test_a_stored_model_is_reported_against_other_data(tmp_path):
    symfp("discover", RUBBER, "--method", "amf", "--terms", 2, "-o", tmp_path / "m.json")
    symfp("report", tmp_path / "m.json", EXAMPLES / "rubber_50C.csv")
    page = Page((tmp_path / "m.html").read_text("utf-8"))
    assert any("not the one that a search of these data finds" in text for text in page.texts)
    assert not any("left out" in text for text in page.texts)
    assert any(text.startswith("symfp report model.json") for text in page.texts)
    assert any("the step" in attributes.get("alt", "") for _, attributes in page.tags)


def test_the_classical_models_reach_their_known_scores():
    result = discover(example("rubber_50C"), terms=1, objective="r2")
    fits = classical_fits(result.discovery.curves, result.discovery.settings)
    assert fits["Ogden"][0] == pytest.approx(0.9951, abs=2e-4)
    assert fits["extended tube"][0] == pytest.approx(0.9955, abs=2e-4)
    assert fits["neo-Hooke"][0] <= fits["Mooney-Rivlin"][0] < fits["Gent"][0]


def test_holzapfel_with_a_free_angle_is_as_good_as_scipy_finds_it():
    """benchmarks/baselines.py fits it independently, from ten starts."""
    found = discover(example("skin"), terms=1, objective="r2", fibers="auto").discovery
    r2, _ = classical_fits(found.curves, found.settings)["Holzapfel-Gasser-Ogden"]
    assert r2 == pytest.approx(0.8485, abs=5e-4)


def test_equations_are_typeset():
    published = discover(example("rubber_20C"), method="amf", terms=3, step=1).model
    assert len(_equation(published)) == 3 + 3 * 4
    assert len(_equation(HGO)) == 2


@pytest.mark.parametrize(
    ("suffix", "start"), [("pdf", b"%PDF"), ("svg", b"<?xml"), ("png", b"\x89PNG")]
)
def test_plots_are_written_in_the_format_of_their_name(tmp_path, suffix, start):
    symfp("discover", RUBBER, "--terms", 1, "--plot", tmp_path / f"fit.{suffix}")
    assert (tmp_path / f"fit.{suffix}").read_bytes().startswith(start)


def test_notebooks():
    test = Experiment("<i>", "uniaxial", lambda1=[1, 2, 3], P11=[0, 1.75, 26 / 9])
    result = discover(Data([test]))
    assert result.model._repr_latex_().count("0.5 \\Bigl[ I_1 - 3") == 1
    assert "&lt;i&gt;" in result._repr_html_()
    figure = result.plot()
    assert isinstance(figure, Figure)
    stretch, stress = figure.axes[0].lines[0].get_data()
    np.testing.assert_allclose(stress, stretch - stretch**-2, atol=1e-12)
    assert len(HGO.plot().axes[0].lines) == 6


def test_plotting_in_threads_leaves_matplotlib_s_settings_alone():
    keys, figures = ("svg.hashsalt", "pdf.fonttype"), [HGO.plot() for _ in range(4)]
    before = [rcParams[key] for key in keys]
    with ThreadPoolExecutor(4) as pool:
        assert all(pool.map(lambda figure: figure._repr_png_(), figures))
    assert [rcParams[key] for key in keys] == before


@pytest.mark.parametrize("encoding", ["cp1252", "ascii"])
def test_results_print_on_a_console_without_greek_letters(monkeypatch, encoding):
    result, console = discover(example("rubber_20C"), library="ogden", terms=2), io.BytesIO()
    monkeypatch.setattr(sys, "stdout", io.TextIOWrapper(console, encoding))
    print(result.model, result, HGO, HGO.terms, HGO.check(), result.model.classical, flush=True)
    assert b"sum [lambda_i^" in console.getvalue()


def test_a_page_s_equation_has_the_digits_of_the_terminal_s():
    found = discover(example("rubber_20C")).model
    typeset = re.findall(r"\d+\.\d+", " ".join(equation_lines(found, 90)))
    assert sorted(typeset) == sorted(re.findall(r"\d+\.\d+", str(found)))
