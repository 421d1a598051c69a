"""Makes the manual's pictures again: `python -m tests.guides.pictures`. It needs Chromium."""

import io
import shutil
from contextlib import chdir
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
from PIL import Image
from playwright.sync_api import sync_playwright

from tests.console.conftest import QUIET
from tests.console.visitor import Visitor
from tests.guides import auditor, clerk
from tests.web.serving import serving

IMAGES = Path(__file__).parents[2] / "docs" / "images"
MARGIN = 12
BOXES = """all => all.map(each => each.getBoundingClientRect()).filter(box => box.height)
    .map(box => [box.top + scrollY, box.bottom + scrollY])"""


def picture(visitor, name, *selectors):
    """The page's whole width, from the top of what is selected to its bottom."""
    page = visitor.page
    page.mouse.move(0, 0)
    boxes = [box for each in selectors for box in page.locator(each).evaluate_all(BOXES)]
    top = max(min(box[0] for box in boxes) - MARGIN, 0)
    size = {"width": page.viewport_size["width"], "height": max(b[1] for b in boxes) + MARGIN - top}
    whole = page.screenshot(full_page=True, clip={"x": 0, "y": top, **size})
    in_few_colors(Image.open(io.BytesIO(whole))).save(IMAGES / f"{name}.png", optimize=True)


def in_few_colors(image):
    """The commonest 256, kept exactly. Pillow's own methods tint the backgrounds."""
    pixels = np.asarray(image.convert("RGB"), int).reshape(-1, 3)
    colors, which, counts = np.unique(pixels, axis=0, return_inverse=True, return_counts=True)
    kept = colors[np.argsort(-counts)[:256]]
    nearest = ((colors[:, None] - kept) ** 2).sum(axis=2).argmin(axis=1).astype(np.uint8)
    made = Image.frombytes("P", image.size, nearest[which].tobytes())
    made.putpalette(kept.astype(np.uint8).tobytes())
    return made


def visit(browser, width=1000, **options):
    return Visitor(browser.new_page(viewport={"width": width, "height": 800}, **options))


def of_the_clerk(browser):
    with clerk.new_server(Path.cwd()) as link:
        pat = visit(browser).go(link)
        clerk.walk(pat, partial(picture, pat))


def of_the_auditor(browser):
    auditor.follow_the_guide()
    with serving("meterbook.db") as served:
        visitor = visit(browser, 920, base_url=served.url).sign_in("auditor", served)
        auditor.look(visitor, partial(picture, visitor))


def of_an_account(browser):
    auditor.run("demo --town full --accounts 8 --months 24 --db town.db")
    with serving("town.db") as served:
        visitor = visit(browser, 1200, base_url=served.url).sign_in("clerk", served)
        picture(visitor.go("/account?number=1001"), "account", ".top", "section:has(svg)")


def main():
    with sync_playwright() as playwright:
        program = shutil.which("chromium") or shutil.which("chromium-browser")
        browser = playwright.chromium.launch(executable_path=program, args=QUIET)
        for take in (of_the_clerk, of_the_auditor, of_an_account):
            with TemporaryDirectory() as folder, chdir(folder):
                take(browser)


if __name__ == "__main__":
    main()
