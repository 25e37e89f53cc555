import re

import pytest

from screening_gui.ui.shell.manual import anchor, topics
from tests.docs.pages import PAGES, ROOT


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_every_link_leads_to_a_file_and_a_heading(page):
    text = page.read_text(encoding="utf-8")
    for name, heading in re.findall(r"\]\(([\w./-]*)(?:#([\w-]+))?\)", text):
        target = page.parent / name if name else page
        assert target.is_file()
        if heading:
            headings = re.findall(r"^#+ (.*)", target.read_text(encoding="utf-8"), re.MULTILINE)
            assert heading in map(anchor, headings)


def test_every_page_is_in_the_index_and_every_picture_on_a_page():
    assert set(topics()) == {page.stem for page in ROOT.glob("docs/*.md")}
    text = "".join(page.read_text(encoding="utf-8") for page in PAGES)
    assert set(re.findall(r"images/([\w.-]+)\)", text)) == {
        picture.name for picture in ROOT.glob("docs/images/*")
    }
