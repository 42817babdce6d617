"The explorer as a user meets it: nbs/explore.ipynb, run in JupyterLab, in a window 1280 pixels wide."

import json
import os
import secrets
import shutil
import subprocess
import sys
import time
from contextlib import contextmanager
from pathlib import Path

import pytest

NOTEBOOK = Path(__file__).parents[1] / "nbs" / "explore.ipynb"
PATIENCE = 120_000  # Milliseconds: a busy machine takes long to start a kernel
KERNEL = "window.jupyterapp?.shell.currentWidget?.sessionContext?.session?.kernel"
CURVES = "el => [...el.querySelectorAll('.js-line, .barlayer path')].map(path => path.getAttribute('d')).join()"
TABS = ["Assessment", "Concatenation", "Library", "Strip", "Beam", "Your structure"]


@contextmanager
def jupyter_lab(folder):
    "The address of a copy of the notebook, on a server that shares no settings with the user's."
    shutil.copy(NOTEBOOK, folder)
    places = ("JUPYTER_CONFIG_DIR", "JUPYTER_DATA_DIR", "JUPYTER_RUNTIME_DIR", "IPYTHONDIR")
    env = os.environ | {name: str(folder / f".{name.lower()}") for name in places}
    env |= {"JUPYTER_TOKEN": secrets.token_hex(16), "FENA_STATIC": "0"}
    settings = Path(env["JUPYTER_CONFIG_DIR"], "lab", "user-settings", "@jupyterlab", "apputils-extension")
    settings.mkdir(parents=True)
    (settings / "notification.jupyterlab-settings").write_text('{"fetchNews": "false"}')  # Or it asks, over the figure
    options = "--no-browser --allow-root --ip=127.0.0.1 --expose-app-in-browser --ServerApp.port_retries=200"
    offline = "--LabApp.news_url=None --LabApp.check_for_updates_class=jupyterlab.NeverCheckForUpdate"
    command = [
        sys.executable,
        "-m",
        "jupyterlab",
        *options.split(),
        *offline.split(),
        "--LabApp.extension_manager=readonly",
    ]
    log, started = folder / ".log", time.monotonic()
    with log.open("w") as output:
        server = subprocess.Popen(command, cwd=folder, env=env, stdout=output, stderr=output)
    try:
        while not (found := [f for f in Path(env["JUPYTER_RUNTIME_DIR"]).glob("jpserver-*.json") if f.stat().st_size]):
            assert server.poll() is None and time.monotonic() - started < PATIENCE / 1000, log.read_text()
            time.sleep(0.2)
        yield f"{json.loads(found[0].read_text())['url']}lab/tree/{NOTEBOOK.name}?token={env['JUPYTER_TOKEN']}"
    finally:
        server.terminate()
        server.wait(60)


class Lab:
    "A page that has run the notebook."

    def __init__(self, page, address):
        self.page, self.errors, self.requests = page, [], []
        page.set_default_timeout(PATIENCE)
        page.on("pageerror", lambda error: self.errors.append(str(error)))
        page.on("request", lambda request: self.requests.append(request.url))
        page.goto(address)
        page.wait_for_function(f"{KERNEL}?.status === 'idle' && {KERNEL}.connectionStatus === 'connected'")
        page.evaluate("jupyterapp.restored.then(() => jupyterapp.commands.execute('notebook:run-all-cells'))")
        self.view = page.locator(".fena-view:visible")
        self.open("Assessment")
        page.set_default_timeout(PATIENCE / 2)

    def open(self, title):
        self.page.locator(".jupyter-widget-tab .lm-TabBar-tab", has_text=title).click()
        self.page.locator(".jupyter-widget-tab .lm-TabBar-tab.lm-mod-current", has_text=title).wait_for()
        assert "did not work" not in self.view.locator(".fena-banner").inner_text()
        self.view.locator(".scatterlayer .js-line").first.wait_for(state="attached")

    def curves(self):
        return self.view.evaluate(CURVES)

    @contextmanager
    def redrawing(self):
        "What is done inside must change the curves, in the figure that is already there."
        figure, before = self.view.locator(".js-plotly-plot").element_handle(), self.curves()
        yield
        changed = f"([figure, before]) => figure.isConnected && before !== ({CURVES})(figure)"
        self.page.wait_for_function(changed, arg=[figure, before])

    def slide(self, name, key, times=1):
        for _ in range(times):
            with self.redrawing():
                self.view.locator(f".fena-{name} .noUi-handle").press(key)

    def choose(self, name, option):
        self.view.locator(f".fena-{name} select").select_option(label=option)

    def says(self, text):
        self.view.locator(".fena-banner", has_text=text).wait_for()

    def upload(self, name, text):
        with self.page.expect_file_chooser() as chooser:
            self.view.get_by_text("Upload a file").click()
        chooser.value.set_files({"name": name, "mimeType": "text/csv", "buffer": text.encode()})


@pytest.fixture(scope="module")
def lab(browser, tmp_path_factory):
    with jupyter_lab(tmp_path_factory.mktemp("lab")) as address:
        page = browser.new_page(viewport={"width": 1280, "height": 1000})
        yield Lab(page, address)
        page.close()


def test_the_notebook_plots_a_bar_and_raises_nothing(lab):
    assert lab.page.locator(".jp-RenderedPlotly .js-line, .jp-OutputArea-output .js-line").count() > 0
    assert lab.page.locator("[data-mime-type='application/vnd.jupyter.stderr']").count() == 0


def test_the_scale_factor_replays_case_4(lab):
    lab.open("Assessment")
    lab.says("Verdict on M2: doubtful")
    lab.slide("scale", "ArrowLeft", 8)
    lab.says("Verdict on M2: reliable")


def test_a_larger_load_leaves_the_trained_range(lab):
    with lab.redrawing():
        lab.choose("problem", "case 1")
    lab.says("Verdict on M2: reliable")
    lab.slide("amplitude", "ArrowRight", 2)
    lab.says("Verdict on M2: out of range")
    with lab.redrawing():
        lab.view.get_by_text("Run the combined procedure").click()
    lab.says("Combined procedure")
    assert "ensemble" in lab.view.locator(".legend").text_content()


def test_an_invalid_setting_keeps_the_figure(lab):
    with lab.redrawing():
        lab.choose("left", "free")
    before = lab.curves()
    lab.choose("right", "free")
    lab.says("free to move")
    assert lab.curves() == before
    with lab.redrawing():
        lab.choose("right", "fixed")
    lab.says("Verdict on")


@pytest.mark.parametrize("title, slider", [("Concatenation", "sections"), ("Strip", "hole_3"), ("Beam", "place")])
def test_a_slider_redraws_each_view(lab, title, slider):
    lab.open(title)
    lab.slide(slider, "ArrowRight")


def test_the_strip_is_checked_in_two_dimensions(lab):
    lab.open("Strip")
    lab.view.get_by_text("Check against the 2D stress field").click()
    lab.says("of the 2D model's hole stresses")
    lab.view.locator(".heatmaplayer image").wait_for()


def test_an_upload_larger_than_one_message_is_solved_and_assessed(lab):
    lab.open("Your structure")
    lab.upload("<b>bad.csv", "x,F,E,A,support\n0,,oops,1,fixed\n1,1,,,\n")
    lab.says("<b>bad.csv")
    padding = "x" * 10_000
    rows = "".join(f"{node},1,,,,{padding}\n" for node in range(1, 1101))
    with lab.redrawing():
        lab.upload("mine.csv", f"x,F,E,A,support,remark\n0,,200,1,fixed,\n{rows}")
    lab.says("mine.csv. Verdict: reliable")
    assert "-1,100" in lab.view.locator(".fena-table").inner_text()
    lab.open("Assessment")
    lab.says("Verdict on bar: reliable")
    lab.page.locator(".jupyter-widget-Collapse-header:visible").click()
    lab.page.locator(".fena-code:visible", has_text="fena.read('mine.csv')").wait_for()


CLIPPED = """view => {
    const inside = (a, b) => a.left >= b.left - 1 && a.right <= b.right + 1
        && a.top >= b.top - 1 && a.bottom <= b.bottom + 1;
    const box = el => el.getBoundingClientRect(), frame = box(view.querySelector('.main-svg'));
    const words = [...view.querySelectorAll('.infolayer text, .xtick text, .ytick text')].filter(el => box(el).width);
    const widgets = [...view.querySelectorAll('.widget-label, .widget-readout, .widget-html, button.jupyter-button')];
    return [
        ...words.filter(el => !inside(box(el), frame)),
        ...[view, ...widgets].filter(el => el.scrollWidth > el.clientWidth + 1 || box(el).right > innerWidth),
        ...(frame.right > box(view).right + 1 || frame.width < 400 ? [view] : []),
    ].map(el => el.textContent.slice(0, 80));
}"""


@pytest.mark.parametrize("title", TABS)
def test_nothing_is_clipped(lab, title):
    lab.open(title)
    assert lab.view.evaluate(CLIPPED) == []


def test_the_page_has_no_script_error_and_asks_nothing_of_the_internet(lab):
    assert lab.errors == []
    assert [url for url in lab.requests if not url.startswith(("http://127.0.0.1", "blob:", "data:"))] == []
