import re
from pathlib import Path

ROOT = Path(__file__).parents[2]


def test_every_picture_is_shown_on_some_page():
    pages = "".join(page.read_text("utf-8") for page in ROOT.glob("docs/**/*.md"))
    shown = set(re.findall(r"!\[.+?\]\([./]*images/(.+?)\)", pages))
    assert shown == {each.name for each in ROOT.glob("docs/images/*")}
