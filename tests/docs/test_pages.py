"""The manual's examples work as written, and its links lead somewhere."""

import re

import pytest

from tests.docs.pages import follow
from tests.support import ROOT

PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md")), *ROOT.glob("docs/tutorials/*")]


@pytest.mark.slow
@pytest.mark.parametrize(
    ("page", "made"),
    [
        ("README.md", "mine.png mine.nc pendulum.zarr"),
        ("docs/tutorials/time-signal.md", "sites.png levels.csv fades.png"),
        ("docs/tutorials/loran.md", "loran.png"),
        ("docs/functions.md", "out/absorption.png"),
        ("docs/growing.md", "out/fine.zarr"),
    ],
)
def test_a_reader_can_follow(page, made, tmp_path):
    follow(page, tmp_path)
    assert [name for name in made.split() if not (tmp_path / name).exists()] == []


def anchors(page):
    headings = re.findall(r"(?m)^#+ (.*)", page.read_text(encoding="utf-8"))
    return {re.sub(r"[^\w\- ]", "", heading.lower()).replace(" ", "-") for heading in headings}


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_to_files_and_headings(page):
    for name, anchor in re.findall(
        r"\]\((?!https?:)([^)#\s]*)#?([^)\s]*)\)", page.read_text("utf-8")
    ):
        target = page.parent / name if name else page
        assert target.exists()
        assert not anchor or anchor in anchors(target)
