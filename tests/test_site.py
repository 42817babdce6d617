"Build the site as it is published, with smalldocs, and open every page in a browser."

import os
import re
import shutil
from contextlib import closing

import pytest
from filelock import FileLock
from nbformat.v4 import new_code_cell, new_markdown_cell, new_notebook, new_output
from playwright.sync_api import expect

from tools import ROOT
from tools.docs import build, page_of
from tools.execute import notebooks
from tools.inspection import inspect_page, serve
from tools.pages import WIDGET, page

PAGES = [page_of(path) for path in notebooks()]


@pytest.fixture(scope="module")
def built(tmp_path_factory):
    "The site's folder and the errors of its notebooks. One core builds it for both."
    folder = tmp_path_factory.getbasetemp()
    folder = folder.parent if "PYTEST_XDIST_WORKER" in os.environ else folder
    with FileLock(folder / "site.lock"):
        if not (folder / "site.errors").exists():
            (folder / "site.errors").write_text("\n".join(build(folder / "site", notebooks()).values()))
    return folder / "site", (folder / "site.errors").read_text()


@pytest.fixture
def site(built):
    return built[0]


@pytest.fixture
def home(browser, site):
    with serve(site) as address, closing(browser.new_page(viewport={"width": 1280, "height": 900})) as tab:
        tab.set_default_timeout(120_000)  # The explorer is slow to draw on a busy machine
        tab.goto(address)
        yield tab


def test_every_notebook_becomes_a_page(built):
    site, errors = built
    assert errors == ""
    assert {path.relative_to(site).as_posix() for path in site.rglob("*.html")} == set(PAGES)


@pytest.mark.parametrize("name", PAGES)
def test_page_has_no_fault(browser, site, name):
    assert inspect_page(browser, site, name) == []


def test_sidebar_lists_every_page_in_order(home):
    top = home.locator(".sidebar-menu-container > ul > li > .sidebar-item-container .menu-text").all_inner_texts()
    assert top == ["Home", "Explorer", "Tutorials", "The paper", "Manual", "Source"]
    links = home.locator(".sidebar-menu-container a[href]").evaluate_all("links => links.map(link => link.href)")
    listed = [link.removeprefix(home.url) for link in links]
    assert sorted(listed) == sorted(PAGES)
    assert [name for name in listed if name.startswith("source/")] == [n for n in PAGES if n.startswith("source/")]


def test_search_finds_a_page(home):
    home.get_by_role("searchbox").press_sequentially("corrective loads")
    expect(home.locator(".search-result", has_text=re.compile("corrective", re.I)).first).to_be_visible(timeout=30_000)


def test_the_explorer_page_has_a_slider_that_works(home):
    home.goto(home.url + "explore.html")
    figure = home.locator(".plotly-figure.drawn:has(.slider-container)").first
    rail = figure.locator(".slider-rail-touch-rect").first
    curves = "figure => [...figure.querySelectorAll('.js-line')].map(line => line.getAttribute('d')).join()"
    before = figure.evaluate(curves)
    rail.click(position={"x": rail.bounding_box()["width"] - 3, "y": 10})
    home.wait_for_function(f"([figure, before]) => ({curves})(figure) != before", arg=[figure.element_handle(), before])
    assert before


def test_the_inspection_sees_each_kind_of_fault(browser, site, tmp_path):
    shutil.copytree(site / "site_libs/katex", tmp_path / "katex")
    shutil.copy(site / "site_libs/plotly.min.js", tmp_path)
    shutil.copy(site / "assets/figures.js", tmp_path)
    with serve(tmp_path) as elsewhere:
        (tmp_path / "bad.html").write_text(rf"""<!doctype html><link rel="icon" href="data:,"><main>
            <a href="gone.html">a</a> <a href="bad.html#nowhere">b</a> <a id="here" href="#here">c</a>
            <img src="{elsewhere}outside.png"> $x^2$ <span class="math" id="tex"></span>
            <div class="cell-output">{ROOT}/fena/simulator.py</div> <pre class="cell-code">#| export</pre>
            <div class="plotly-figure"><script type="application/json">{{"data": [{{"y": []}}]}}</script></div>
            <div class="plotly-figure"><script type="application/json">{{"data": [{{"y": [1, 2]}}]}}</script></div>
            </main><script src="plotly.min.js"></script><script src="figures.js"></script>
            <script src="katex/katex.min.js"></script>
            <script>katex.render("\\nonsense", tex, {{throwOnError: false}})</script>
            <script>console.error("logged"); thrown</script>""")
        faults = "\n".join(inspect_page(browser, tmp_path, "bad.html"))
    for fault in (
        "outside request",
        "console error: logged",
        "script error: thrown",
        "broken link: gone.html",
        "broken link: bad.html#nowhere",
        "raw TeX: $x^2$",
        r"raw TeX: \nonsense",
        "empty figure: number 1",
        "empty image",
        "a directive is showing",
        "local path",
    ):
        assert fault in faults
    assert "#here" not in faults and "number 2" not in faults


def test_a_page_keeps_warnings_and_drops_paths_logs_and_widgets():
    log = "training 3%|#  | 3/100\n/tmp/ipykernel_7/12.py:1: RangeWarning: Too large.\n  solve(bar)\n"
    outputs = [new_output("stream", name="stderr", text=log), new_output("display_data", {WIDGET: {}})]
    cells = [
        new_markdown_cell("# Bars: a title\n\n> A summary.\n\nProse."),
        new_code_cell("#| hide\nsecret()"),
        new_code_cell("#| eval: false\nsolve(bar)", outputs=outputs),
    ]
    front, prose, code = page(new_notebook(cells=cells)).cells
    assert front.source == "---\ndescription: A summary.\ntitle: 'Bars: a title'\n---"
    assert (prose.source.strip(), code.source) == ("Prose.", "solve(bar)")
    assert [output.text for output in code.outputs] == ["RangeWarning: Too large."]
