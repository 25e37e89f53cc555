import re
import shutil
import subprocess
from html.parser import HTMLParser
from xml.etree import ElementTree

import numpy as np
import pytest

from screening_gui.files.store.study_file import StudyFile
from screening_gui.insight.source import Insight
from screening_gui.methods.registry import METHODS, screening_methods
from screening_gui.report.gathering import gather
from screening_gui.study.coupling import PythonSpec
from screening_gui.study.factor import Factor
from screening_gui.study.response import Response
from screening_gui.study.study import Plan, Study
from screening_gui.ui.report import report_files, write_report
from screening_gui.workflow import conduct
from tests.ui.studies import AWKWARD, awkward_study, known_study


class Page(HTMLParser):
    def __init__(self, data):
        super().__init__()
        self.tags, self.texts, self.links = set(), [], []
        self.feed(data.decode())

    def handle_starttag(self, tag, attributes):
        self.tags.add(tag)
        self.links += [value for name, value in attributes if name in ("src", "href")]

    def handle_data(self, data):
        self.texts.append(data)


def screened(study, folder):
    with StudyFile.create(folder / "s.screening", study) as file:
        return conduct(file)


@pytest.mark.parametrize("method", [method.name for method in screening_methods()])
def test_every_methods_report_is_whole_and_repeats_exactly(tmp_path, method):
    screening = screened(known_study(method), tmp_path)
    files = report_files(screening)
    page = Page(files["report.html"])
    assert screening.result.sentence in page.texts
    assert f"It guarantees: {METHODS[method].guarantee}" in page.texts
    assert len(page.links) == len(files) - 1 >= 2
    assert all(link.startswith("data:image/svg+xml") for link in page.links)
    assert report_files(screening) == files


def test_users_text_stays_text_in_html_and_svg(tmp_path):
    files = report_files(screened(awkward_study(), tmp_path), marking="<script>")
    page = Page(files.pop("report.html"))
    assert not page.tags & {"b", "i", "u", "script"}
    assert {*AWKWARD, "<i>Study</i> & co", "<script>"} <= set(page.texts)
    for svg in files.values():
        text = "".join(ElementTree.fromstring(svg).itertext())
        assert all(name in text for name in AWKWARD)


@pytest.mark.skipif(not shutil.which("pdftotext"), reason="pdftotext is not installed")
def test_the_marking_heads_and_foots_every_page_of_the_pdf(tmp_path):
    write_report(screened(awkward_study(), tmp_path), tmp_path / "r.pdf", marking="OFFICIAL")
    printed = subprocess.check_output(["pdftotext", "-layout", tmp_path / "r.pdf", "-"])
    pages = [page.strip() for page in printed.decode().split("\f")[:-1]]
    assert len(pages) > 1
    assert all(page.startswith("OFFICIAL") and page.endswith("OFFICIAL") for page in pages)
    assert all(name in pages[0] for name in AWKWARD[:3])


def test_no_text_of_an_svg_is_clipped_away_or_left_without_a_font(tmp_path):
    files = report_files(screened(known_study("adaptive"), tmp_path))
    for svg in (ElementTree.fromstring(files[name]) for name in files if name.endswith(".svg")):
        corners = {
            f"url(#{clip.get('id')})": np.reshape(numbers(clip[0].get("d")), (-1, 2))
            for clip in svg.iterfind(".//{*}clipPath")
        }
        texts = 0
        for clipped in svg.iterfind(".//*[@clip-path]"):
            clip = corners[clipped.get("clip-path")]
            for group in clipped.iterfind(".//*[@transform]"):
                matrix = np.reshape(numbers(group.get("transform")), (3, 2))
                for text in group.iterfind("{*}text"):
                    x = float(text.get("x")) + float(text.get("textLength")) / 2
                    middle = [x, float(text.get("y")) - 4, 1] @ matrix
                    assert ((clip.min(0) < middle) & (middle < clip.max(0))).all(), text.text
                    assert text.get("font-family").endswith(", sans-serif")
                    texts += 1
        assert texts > 10


def test_a_long_heat_map_counts_the_factors_that_it_leaves_out(tmp_path):
    responses = (Response(name="y"), Response(name="opposite", expression="-y"))
    study = known_study("adaptive", "sanchez-sparse", responses=responses)
    files = report_files(screened(study, tmp_path))
    svg = ElementTree.fromstring(next(files[name] for name in files if "by-responses" in name))
    texts = {text.text.strip() for text in svg.iterfind(".//{*}text")}
    unnamed = {factor.name for factor in study.factors} - texts
    assert f"{len(unnamed)} more" in texts


def numbers(text):
    return [float(number) for number in re.findall(r"-?[\d.]+(?:e-?\d+)?", text)]


@pytest.mark.skipif(not shutil.which("pdftotext"), reason="pdftotext is not installed")
def test_the_pdf_keeps_small_values_whole_names_and_the_settings_in_force(tmp_path):
    (tmp_path / "m.py").write_text(
        "def f(x, seed):\n    return 0.2 + sum(list(x.values())[:3]) / 15\n"
    )
    names = [f"Area{n}.%Imperv" for n in range(6)]
    study = Study(
        "Small",
        factors=tuple(Factor(name, 0.0, 1.0) for name in names),
        simulator=PythonSpec(function="m.py:f"),
        responses=(Response(name="y", unit="10^6 ltr"),),
        plan=Plan("adaptive", {}),
        deterministic=True,
        folder=tmp_path,
    )
    with StudyFile.create(tmp_path / "s.screening", study) as file:
        screening = conduct(file)
        write_report(
            screening,
            tmp_path / "r.pdf",
            gathered=gather(Insight(file, screening), screening.result),
        )
    text = subprocess.check_output(["pdftotext", "-layout", tmp_path / "r.pdf", "-"]).decode()
    assert "Against Area0" in text
    assert not re.search(r"(?m)^\s*[234][05]0\s*$", text)  # ticks of 0.2 to 0.4, a thousandfold
    assert text.count("Area") == len(re.findall(r"Area\d\.%Imperv", text))
    assert len(re.findall(r"Imperv +× unimportant", text)) == 3
    assert re.search(r"rises by [\d.]+\s×\s10\^6", text)
    assert re.search(r"Shares of the variation +0.01 and 0.05", text)
