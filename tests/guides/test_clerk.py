import re
from pathlib import Path

from tests.console.visitor import Visitor
from tests.guides import clerk

GUIDE = (Path(__file__).parents[2] / "docs/clerk.md").read_text("utf-8")


class Reader(Visitor):
    """One who remembers the words of each page that they press a button or follow a link on."""

    read = ""

    def sees(self, *texts):
        super().sees(*texts)
        self.read += self.page.locator("body").inner_text()
        return self

    def press(self, text):
        self.sees()
        return super().press(text).sees()

    def follow(self, text):
        self.sees()
        return super().follow(text)


def test_month_closes_by_the_guides_steps_and_with_its_words_and_figures(browser, tmp_path):
    with clerk.new_server(tmp_path) as link, browser.new_context() as context:
        pat = Reader(context.new_page()).go(link)
        clerk.walk(pat, lambda *_: None)
        pat.sees()
    assert [each for each in re.findall(r"\*\*(.+?)\*\*", GUIDE) if each not in pat.read] == []
    figures = set(re.findall(r"\$(\d+\.\d\d)", GUIDE)) - {"12.00"}  # on the printed bill only
    assert [each for each in figures if each not in pat.read] == []
