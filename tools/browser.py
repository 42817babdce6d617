"The machine's own Chromium, driven by Playwright."

import shutil
from collections.abc import Iterator
from contextlib import closing, contextmanager

from playwright.sync_api import Browser, sync_playwright

NO_BROWSER = "No Chromium on PATH. Install it (on Debian: apt-get install chromium)."


def find_chromium() -> str | None:
    return next(filter(None, map(shutil.which, ("chromium", "google-chrome", "chromium-browser"))), None)


@contextmanager
def open_chromium() -> Iterator[Browser]:
    path = find_chromium()
    if path is None:
        raise SystemExit(NO_BROWSER)
    with sync_playwright() as playwright, closing(playwright.chromium.launch(executable_path=path)) as browser:
        yield browser
