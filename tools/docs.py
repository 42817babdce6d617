"Build the site from the notebooks: with Quarto where it is installed, and otherwise with smalldocs."

import argparse
import re
import shutil
import subprocess
import sys
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import nbformat
import yaml
from plotly.offline import get_plotlyjs
from tqdm import tqdm

from tools import NBS, ROOT
from tools.execute import NotebookError, execute, files, fingerprint, notebooks
from tools.inspection import inspect_site
from tools.pages import page

KATEX = Path(sys.prefix) / "katex/djangocms_katex/static/djangocms_katex/vendor/katex"  # See the Makefile
KATEX_ONLINE = re.compile(r"https://cdn\.jsdelivr\.net/npm/katex@[^/]+/dist/")


def _contents(folder: Path, titles: dict[str, str]) -> list[Any]:
    entries: list[Any] = []
    for name in sorted({path.relative_to(folder).parts[0] for path in notebooks() if path.is_relative_to(folder)}):
        if (folder / name).is_dir():
            bare = name.lstrip("0123456789_")
            title = titles.get(bare, bare.replace("_", " ").capitalize())
            entries.append({"section": title, "contents": _contents(folder / name, titles)})
        else:
            entries.append((folder / name).relative_to(NBS).as_posix())
    return entries


def configuration() -> dict[str, Any]:
    "_quarto.yml, with each `folder/*` of the sidebar written out."
    config = yaml.safe_load((ROOT / "_quarto.yml").read_text())
    titles = config.pop("folder-titles")
    for entry in config["website"]["sidebar"]["contents"]:
        if "section" in entry:
            entry["contents"] = _contents(NBS / entry["contents"].removesuffix("/*"), titles)
    return config


def _stage(path: Path, stage: Path, run: bool, reuse: bool) -> str | None:
    "Write one page, and return the error of a notebook that fails. Its page then has no outputs."
    notebook, failure = nbformat.read(path, as_version=4), None
    try:
        notebook = execute(path, reuse) if run else notebook
    except NotebookError as error:
        failure = str(error)
    try:
        nbformat.write(page(notebook), stage / path.relative_to(NBS))
    except ValueError as error:
        failure = f"{path.name}: {error}"
    return failure


def _render(stage: Path, quarto: str | None) -> None:
    config = configuration()
    if not quarto:
        del config["format"]["html"]["html-math-method"]  # smalldocs always uses KaTeX, and warns if told to
    (stage / "_quarto.yml").write_text(yaml.safe_dump(config, sort_keys=False))
    smalldocs = [sys.executable, "-m", "smalldocs.cli", "render", "--quiet"]
    subprocess.run([quarto, "render", "--no-execute"] if quarto else smalldocs, cwd=stage, check=True)


def _serve_locally(site: Path) -> None:
    "Put KaTeX and plotly in the site, and point the pages that need them there."
    shutil.copytree(KATEX, site / "site_libs/katex", ignore=shutil.ignore_patterns("*.mjs", "*.ttf", "*.woff", "*.md"))
    (site / "site_libs/plotly.min.js").write_text(get_plotlyjs(), "utf-8")
    for path in site.rglob("*.html"):
        top = "../" * (len(path.relative_to(site).parts) - 1)
        text = KATEX_ONLINE.sub(f"{top}site_libs/katex/", path.read_text("utf-8"))
        if 'class="plotly-figure"' in text:
            scripts = ("site_libs/plotly.min.js", "assets/figures.js")
            tags = "".join(f'<script defer src="{top}{script}"></script>\n' for script in scripts)
            text = text.replace("</head>", f"{tags}</head>", 1)
        path.write_text(text, "utf-8")


def build(
    site: Path, chosen: Sequence[Path], reuse: bool = False, workers: int = 2, quarto: str | None = None
) -> dict[Path, str]:
    "Write every page to `site`, with outputs for the `chosen` notebooks, and return the errors of those that fail."
    if not KATEX.exists():
        raise SystemExit("KaTeX is not installed. `make docs` installs it.")
    fingerprint()  # Taken before any notebook can write a file
    with TemporaryDirectory() as folder, ThreadPoolExecutor(workers) as pool:
        stage, paths = Path(folder), notebooks()
        for path in files(NBS):
            (stage / path.relative_to(NBS)).parent.mkdir(parents=True, exist_ok=True)
            if path.suffix != ".ipynb":
                shutil.copy(path, stage / path.relative_to(NBS))
        outcomes = pool.map(lambda path: _stage(path, stage, path in chosen, reuse), paths)
        failures = dict(zip(paths, tqdm(outcomes, "Notebooks", len(paths), disable=None), strict=True))
        _render(stage, quarto)
        _serve_locally(stage / "_site")
        if site.exists():
            shutil.rmtree(site)
        shutil.move(stage / "_site", site)
    return {path: error for path, error in failures.items() if error}


def page_of(path: Path) -> str:
    "The address of a notebook's page, from the top of the site."
    return path.relative_to(NBS).with_suffix(".html").as_posix()


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m tools.docs", description=__doc__)
    parser.add_argument("only", nargs="*", help="execute only the notebooks whose path contains one of these")
    parser.add_argument("--reuse", action="store_true", help="keep outputs from before the package last changed")
    parser.add_argument("--smalldocs", action="store_true", help="render with smalldocs even if Quarto is installed")
    parser.add_argument("--workers", type=int, default=2, help="notebooks to execute at once (default 2)")
    parser.add_argument("--screenshots", type=Path, metavar="FOLDER", help="check those pages and save pictures")
    arguments = parser.parse_args()
    wanted = arguments.only or [""]
    chosen = [path for path in notebooks() if any(text in path.relative_to(ROOT).as_posix() for text in wanted)]
    if not chosen:
        parser.error(f"no notebook's path contains {' or '.join(wanted)}")

    site = ROOT / "_site"
    quarto = None if arguments.smalldocs else shutil.which("quarto")
    failures = build(site, chosen, arguments.reuse, arguments.workers, quarto)
    for error in failures.values():
        print(error, file=sys.stderr)
    faults = [f"{path.relative_to(ROOT)} failed: see above" for path in failures]
    if arguments.screenshots:
        faults += inspect_site(site, [page_of(path) for path in chosen], arguments.screenshots)
    print("The site is in _site. To read it: python3 -m http.server --bind 127.0.0.1 --directory _site")
    if faults:
        raise SystemExit("\n".join(faults))


if __name__ == "__main__":
    main()
