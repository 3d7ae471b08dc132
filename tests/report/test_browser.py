"""The pages in real Chromium, from disk and with JavaScript off."""

import os
import shutil
from pathlib import Path
from urllib.parse import unquote, urlparse

import pytest

pytestmark = pytest.mark.browser

RECOUPLING = Path(__file__).parents[2] / "reports" / "recoupling"
"""Its proofs have the longest formulas."""

HOSTILE = "def coordinate(*t):\n    raise ValueError('<img src=x onerror=alert(1)>$x$' + 'w' * 500)"
CONTRAST = """() => {
    const luminance = colour => colour.match(/[\\d.]+/g).slice(0, 3).map(v => v / 255)
        .map(v => v <= 0.04045 ? v / 12.92 : ((v + 0.055) / 1.055) ** 2.4)
        .reduce((sum, v, n) => sum + v * [0.2126, 0.7152, 0.0722][n], 0.05);
    const behind = e => !e ? "rgb(255, 255, 255)" : getComputedStyle(e).backgroundColor == "rgba(0, 0, 0, 0)"
        ? behind(e.parentElement) : getComputedStyle(e).backgroundColor;
    return Math.min(...[...document.querySelectorAll("p, a, td, dt, small, strong, .status")].map(e => {
        const ratio = luminance(getComputedStyle(e).color) / luminance(behind(e));
        return Math.max(ratio, 1 / ratio);
    }));
}"""


@pytest.fixture(scope="module")
def browser():
    from playwright.sync_api import sync_playwright

    names = filter(None, (os.environ.get("CHROMIUM"), "chromium", "chromium-browser", "google-chrome"))
    path = next(filter(None, map(shutil.which, names)), None)
    assert path, "install Chromium, or set CHROMIUM to its path"
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=path, args=["--disable-background-networking"])


@pytest.fixture(scope="module")
def site(module_cli, checkout):
    cli = module_cli
    cli("check", "--max-weight", 3, "--samples", 2, "--faults", "--out", "pass")
    hostile = ("--impl", cli.write("hostile.py", HOSTILE), "--only", "def-4.2,regge-72")
    cli("check", "--max-weight", 1, "--samples", 0, *hostile, "--out", "fail", code=1)
    for name in ("sound.py", "broken.py"):
        shutil.copy(checkout / "tests/audit/fixtures" / name, cli.folder)
    small = ("--max-j", 2, "--samples", 2, "--depth", 1)
    cli("audit", "broken:refusal", *small, "--write-baseline", "known.toml", "--out", "audit")
    cli("audit", "broken:refuses_numpy", *small, "--strict", "--out", "remarks", code=1)
    targets = ("sound:cg", "broken:wrong_sign", "broken:refuses_numpy", "absent:f")
    cli("survey", *targets, *small, "--out", "survey", code=1)
    rows = "j1,m1,j2,m2,J,M,<img src=x>cg\n1,0,1,0,2,0,0.8165\n1,1,1,-1,2,0,0.5\n1,1,1,1,2,2,<img src=x>" + "w" * 200
    cli("audit", cli.write("table.csv", rows), "--out", "table", code=1)
    return cli.folder


def distinct(site):
    """Every page of the check, and of the rest enough to show each template."""
    pages = sorted(site.rglob("*.html"))
    return [
        page
        for page in pages
        if "pass" in page.parts[-3:] or not any(map(str.isdigit, page.stem)) or page.stem in ("regge-72", "def-4.2")
    ]


def visit(browser, paths, **options):
    context = browser.new_context(java_script_enabled=False, offline=True, **options)
    page, requests = context.new_page(), []
    page.on("request", lambda request: requests.append(request.url))
    for path in paths:
        requests.clear()
        page.goto(path.as_uri())
        assert requests == [path.as_uri()]
        yield path, page
    context.close()


def test_every_page_fits_a_phone_and_has_no_dead_link(browser, site):
    pages = distinct(site)
    assert len(pages) > 50
    for path, page in visit(browser, pages, viewport={"width": 360, "height": 740}):
        assert page.evaluate("document.documentElement.scrollWidth") <= 360, path
        assert page.locator("script, img, merror").count() == 0, path
        for link in map(urlparse, page.evaluate("[...new Set([...document.links].map(a => a.href))]")):
            target = Path(unquote(link.path))
            assert target.is_file(), (path, link)
            assert not link.fragment or f' id="{unquote(link.fragment)}"' in target.read_text("utf-8"), (path, link)
        assert "\\" not in page.evaluate("[...document.querySelectorAll('math')].map(e => e.textContent).join()"), path
        labels = page.locator(".status, .verdict > strong").all_inner_texts()
        assert {label.split()[-1].lower() for label in labels} <= {
            "pass",
            "fail",
            "skipped",
            "error",
            "incomplete",
            "n/a",
            "run",
        }


def test_formulas_are_typeset(browser, site):
    for _, page in visit(browser, [site / "pass/claims/prop-4.7.html"]):
        upper, lower = (part.bounding_box() for part in page.locator(".formula mfrac").first.locator("> *").all())
        assert upper["y"] + upper["height"] <= lower["y"]


@pytest.mark.parametrize("scheme", ["light", "dark"])
def test_text_is_readable(browser, site, scheme):
    pages = [*site.glob("*/index.html"), site / "fail/claims/regge-72.html", site / "pass/claims/eq-7.1.html"]
    for path, page in visit(browser, pages, color_scheme=scheme):
        red = int(page.evaluate("getComputedStyle(document.body).backgroundColor")[4:].split(",")[0])
        assert (red < 60) == (scheme == "dark")
        assert page.evaluate(CONTRAST) >= 4.5, path


def test_nothing_is_cut_off_in_print(browser, site):
    paper = {"width": 700, "height": 1000}  # A4 less its margins
    for path, page in visit(
        browser, [*distinct(site), *RECOUPLING.rglob("*.html")], viewport=paper, color_scheme="dark"
    ):
        page.emulate_media(media="print")
        assert page.evaluate("document.documentElement.scrollWidth") <= 700, path
        assert page.evaluate("getComputedStyle(document.body).color") == "rgb(29, 31, 35)"


@pytest.mark.parametrize("width", [360, 1100])
def test_the_surveys_bars_lead_fill_the_axis_and_differ_in_more_than_colour(browser, site, width):
    for _, page in visit(browser, [site / "survey/index.html"], viewport={"width": width, "height": 740}):
        picture = page.get_by_role("img", name="A bar along j").bounding_box()
        assert picture["y"] < page.locator("table").first.bounding_box()["y"]
        rows = page.locator(".bars .row").all()
        assert len(rows) == 4
        for row in rows:
            assert sum(box.bounding_box()["width"] for box in row.locator("rect").all()) >= picture["width"] - 1
        for kind in ("usable", "wrong"):
            fill = page.locator(f".legend rect.{kind}").evaluate("e => getComputedStyle(e).fill")
            assert page.locator("pattern" + fill.split('"')[1]).count() == 1


def test_an_exceptions_text_stays_text(browser, site):
    for _, page in visit(browser, [site / "fail/claims/def-4.2.html"]):
        assert "<img src=x onerror=alert(1)>$x$" in page.inner_text("main")
