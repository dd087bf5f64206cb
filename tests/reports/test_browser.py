"""The pages in headless Chromium, which is kept offline. Street tiles come from a mock."""

import math
import shutil

import pytest
from plotly.offline import get_plotlyjs

import hybrid_lrp as lrp
from hybrid_lrp import reports
from hybrid_lrp.instances.columns import PROBLEMS
from hybrid_lrp.instances.examples import example
from tests.reports.samples import AWKWARD_IDS, awkward_sample, result_of, town

playwright = pytest.importorskip("playwright.sync_api")
CHROMIUM = shutil.which("chromium") or shutil.which("chromium-browser")
pytestmark = pytest.mark.skipif(CHROMIUM is None, reason="Chromium is not installed")

PATIENCE = 120_000  # milliseconds
LOCAL = ("file:", "data:", "blob:")
MAP = "document.querySelector('.map .chart')"
CUSTOMERS = f"{MAP}.data.find((trace) => trace.legendgroup === 'Customers')"
# Stands in for a network on which the first tile server refuses, and the second serves.
MOCK_TILES = """
Object.defineProperty(navigator, "onLine", { value: true });
window.asked = [];
window.fetch = async (url) => {
  asked.push(url);
  const picture = await new OffscreenCanvas(1, 1).getContext("2d").canvas.convertToBlob();
  return new Response(picture, { status: url.includes("openstreetmap") ? 403 : 200 });
};
"""


@pytest.fixture(scope="module")
def tab(tmp_path_factory):
    """One tab for all pages, the list of what goes wrong in it, and a folder with Plotly."""
    folder = tmp_path_factory.mktemp("pages")
    (folder / "plotly.js").write_text(get_plotlyjs(), encoding="utf-8")
    with playwright.sync_playwright() as driver:
        flags = ["--host-resolver-rules=MAP * ~NOTFOUND", "--disable-gpu"]
        chromium = driver.chromium.launch(executable_path=CHROMIUM, args=flags)
        page, faults = chromium.new_page(offline=True), []
        page.set_default_timeout(PATIENCE)
        page.on("request", lambda r: r.url.startswith(LOCAL) or faults.append(r.url))
        page.on("pageerror", lambda error: faults.append(error))
        page.on("console", lambda note: note.type == "error" and faults.append(note.text))
        page.add_init_script(f"if (window.name === 'with tiles') {{{MOCK_TILES}}}")
        yield page, faults, folder / "page.html"
        chromium.close()


@pytest.fixture
def show(tab):
    """Open a result or a list of them. Any error, and any request for more, fails the test."""
    page, faults, path = tab
    faults.clear()

    def opened(shown, name="", as_written=False):
        write = reports.write_comparison if isinstance(shown, list) else reports.write_result
        write(shown, path)
        if not as_written:  # Chromium compiles a file once, but each page's own copy anew
            before, after = path.read_text(encoding="utf-8").split(f"<script>{get_plotlyjs()}")
            path.write_text(f'{before}<script src="plotly.js">{after}', encoding="utf-8")
        page.evaluate("(name) => { window.name = name; }", name)  # it outlives the page
        page.goto(path.as_uri())
        page.wait_for_selector("body[data-drawn]")
        return page

    yield opened
    assert faults == []


def section(page, title):
    return page.locator("section", has=page.locator(f"h2:text-is('{title}')"))


@pytest.mark.parametrize("problem", PROBLEMS)
def test_each_problems_page_draws_and_runs_no_text(show, problem):
    result = awkward_sample(problem)
    page = show(result)
    assert page.title() == result.name
    assert page.locator(".map .scatterlayer .js-line").count() >= 2
    assert page.locator(".map .scatterlayer .point").count() >= len(result.instance.customers)
    assert section(page, "Convergence").locator(".scatterlayer .js-line").count() == 2
    assert AWKWARD_IDS["C2"] in section(page, "Customers").inner_text()
    curve = page.evaluate(f"{MAP}.data.indexOf({CUSTOMERS})")
    page.evaluate(f"Plotly.Fx.hover({MAP}, [{{curveNumber: {curve}, pointNumber: 1}}])")
    assert AWKWARD_IDS["C2"] in page.locator(".hovertext").text_content()
    assert page.evaluate("window.ran") is None


def test_a_laid_out_page_without_a_plan_and_a_comparison_draw(show):
    banks = example("blood-banks")
    page = show(lrp.Result(problem=banks.problem, method="x", status="unknown", instance=banks))
    assert page.locator(".map .scatterlayer .point").count() == 40
    one = town()
    page = show([one, result_of(one.instance, one.plan, method="<i>mine</i>")])
    assert page.locator(".barlayer .point").count() == 2
    assert "<i>mine</i>" in section(page, "Costs").text_content()


def test_a_large_page_can_be_searched_sorted_and_followed_to_the_map(show):
    result = town(10_000, 100)
    page = show(result, as_written=True)
    assert "needs a connection" in page.locator(".streets").inner_text()
    customers = section(page, "Customers")
    rows = customers.locator("tbody tr:not([hidden])")
    customers.locator(".more").click()
    assert rows.count() == 100
    customers.locator("input").fill("c987")
    assert rows.count() == 11
    customers.locator("th").first.dblclick()
    assert rows.first.locator("td").first.inner_text() == "C9879"
    rows.first.click()
    west, east = page.evaluate(f"{MAP}.layout.xaxis.range")
    assert (west + east) / 2 == pytest.approx(result.instance.customers.lon[9879])
    assert east - west < 0.2


def test_street_tiles_lie_under_their_places(show):
    result = town()
    page = show(result, "with tiles")
    page.wait_for_selector(".map .imagelayer image")
    assert "© OpenStreetMap contributors, © CARTO" in page.locator(".streets").inner_text()
    served = [url for url in page.evaluate("asked") if "carto" in url]
    images = page.evaluate(f"{MAP}.layout.images")
    x, y = page.evaluate(f"[{CUSTOMERS}.x[0], {CUSTOMERS}.y[0]]")
    [under] = [i for i in images if 0 <= x - i["x"] < i["sizex"] and 0 <= i["y"] - y < i["sizey"]]
    # The tile that OpenStreetMap's published formula gives for the first customer.
    count, customers = round(360 / under["sizex"]), result.instance.customers
    lat = math.radians(customers.lat[0])
    column = int((customers.lon[0] + 180) / 360 * count)
    row = int((1 - math.log(math.tan(lat) + 1 / math.cos(lat)) / math.pi) / 2 * count)
    assert (under["x"], under["y"]) == (column * 360 / count - 180, 180 - row * 360 / count)
    assert any(url.endswith(f"/{count.bit_length() - 1}/{column}/{row}.png") for url in served)
    page.locator(".streets input").uncheck()
    page.wait_for_selector(".map .imagelayer image", state="detached")
