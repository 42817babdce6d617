"Open the pages of a built site in a browser, and say what a reader would find wrong."

import re
from collections.abc import Iterable, Iterator
from contextlib import closing, contextmanager
from functools import partial
from html import unescape
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path
from threading import Thread
from typing import Any
from urllib.parse import unquote, urlsplit

from playwright.sync_api import Browser, Page, Route
from playwright.sync_api import TimeoutError as BrowserTimeout

from tools import ROOT
from tools.browser import open_chromium

READ_PAGE = Path(__file__).with_name("read_page.js").read_text()
RAW_TEX = re.compile(r"\\[A-Za-z]{2,}|\\[(\[]|\$\$|\$[^\s$][^$\n]*\$|[_^]\{")
LOCAL_PATH = re.compile(rf"{re.escape(str(ROOT))}/|site-packages|ipykernel_\d")


class _Handler(SimpleHTTPRequestHandler):
    def translate_path(self, path: str) -> str:
        return super().translate_path(path.removeprefix("/fena")) if path.startswith("/fena/") else ""

    def log_message(self, format: str, *args: Any) -> None:
        pass


@contextmanager
def serve(site: Path) -> Iterator[str]:
    "The address of `site` on loopback. It is below the top of the host, as on GitHub Pages."
    with ThreadingHTTPServer(("127.0.0.1", 0), partial(_Handler, directory=str(site))) as server:
        Thread(target=server.serve_forever, args=[0.05], daemon=True).start()
        try:
            yield f"http://127.0.0.1:{server.server_port}/fena/"
        finally:
            server.shutdown()


def _leads_somewhere(link: str, site: Path, address: str) -> bool:
    if not link.startswith(address):
        return urlsplit(link).netloc != urlsplit(address).netloc  # Other sites are not visited
    parts = urlsplit(link.removeprefix(address))
    target = site / unquote(parts.path)
    target = target / "index.html" if target.is_dir() else target
    if not target.is_file():
        return False
    return not parts.fragment or f' id="{unquote(parts.fragment)}"' in unescape(target.read_text("utf-8"))


def _load(tab: Page, address: str, name: str) -> list[str]:
    found: list[str] = []

    def refuse(route: Route) -> None:
        found.append(f"outside request: {route.request.url}")
        route.abort()

    tab.route(re.compile(f"^(?!{re.escape(address.removesuffix('fena/'))})"), refuse)
    tab.on("console", lambda line: found.append(f"console error: {line.text}") if line.type == "error" else None)
    tab.on("pageerror", lambda error: found.append(f"script error: {error}"))
    tab.goto(address + name, timeout=120_000)
    try:
        tab.wait_for_function("!document.querySelector('.plotly-figure:not(.drawn)')", timeout=60_000)
    except BrowserTimeout:
        found.append("a figure was never drawn")
    return found


def inspect_page(browser: Browser, site: Path, name: str, screenshot: Path | None = None) -> list[str]:
    "The faults of one page, in a window 1280 pixels wide."
    with serve(site) as address, closing(browser.new_page(viewport={"width": 1280, "height": 900})) as tab:
        found = _load(tab, address, name)
        seen = tab.evaluate(READ_PAGE)
        if screenshot:
            tab.screenshot(path=screenshot, full_page=True)
    broken = [link for link in seen["links"] if not _leads_somewhere(link, site, address)]
    return [
        *found,
        *seen["faults"],
        *(f"broken link: {link.removeprefix(address)}" for link in broken),
        *(f"raw TeX: {text}" for text in RAW_TEX.findall(seen["prose"])),
        *(f"local path: {text}" for text in LOCAL_PATH.findall(seen["outputs"])),
    ]


def inspect_site(site: Path, names: Iterable[str], screenshots: Path) -> list[str]:
    "The faults of these pages, with a picture of each saved in `screenshots`."
    with open_chromium() as browser:
        return [
            f"{name}: {fault}"
            for name in names
            for fault in inspect_page(browser, site, name, (screenshots / name.replace("/", "-")).with_suffix(".png"))
        ]
