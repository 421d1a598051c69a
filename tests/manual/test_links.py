"""Every relative link in the project's Markdown leads to a file, and to a heading there."""

import re
from collections import Counter
from functools import cache
from pathlib import Path

ROOT = Path(__file__).parents[2]
MANUAL = sorted((ROOT / "docs").rglob("*.md"))
PAGES = [*ROOT.glob("*.md"), *MANUAL, *(ROOT / "examples").rglob("*.md")]


def prose(page):
    return re.sub(r"(?ms)^```.*?^```", "", page.read_text("utf-8"))


@cache
def anchors(page):
    """As GitHub makes them. A repeated heading gets a number."""
    headings = re.findall(r"(?m)^#+ (.*)", prose(page))
    counted = Counter(re.sub(r"[^\w -]", "", each.lower()).replace(" ", "-") for each in headings)
    return {f"{name}-{n}" if n else name for name, count in counted.items() for n in range(count)}


def links(page):
    for target in re.findall(r"\]\((?![a-z]+:)([^)\s]+)", prose(page)):
        path, _, anchor = target.partition("#")
        yield (page.parent / path).resolve() if path else page, anchor


def broken(pages):
    return [
        f"{page.name}: {file.name}#{anchor}"
        for page in pages
        for file, anchor in links(page)
        if not file.exists() or (anchor and anchor not in anchors(file))
    ]


def test_every_link_leads_somewhere():
    assert broken(PAGES) == []


def test_missing_file_and_missing_heading_are_both_found(tmp_path):
    (page := tmp_path / "a.md").write_text("# It's `one`\n[a](#its-one) [b](#two) [c](c.md)")
    assert broken([page]) == ["a.md: a.md#two", "a.md: c.md#"]


def test_every_page_is_linked_from_another():
    linked = {file for page in PAGES for file, _ in links(page) if file != page}
    assert [page.name for page in MANUAL if page.resolve() not in linked] == []


def test_index_of_the_reference_has_each_of_its_pages():
    index = (ROOT / "docs/reference/README.md").resolve()
    assert set(index.parent.glob("*.md")) - {file for file, _ in links(index)} == {index}
