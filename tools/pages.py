"Turn an executed notebook into a page: a title block, no directives, and outputs that work with no kernel."

import json
import re
from collections.abc import Iterator
from tempfile import gettempdir
from typing import Any

import plotly.graph_objects as go
import yaml
from bs4 import BeautifulSoup
from nbformat import NotebookNode
from nbformat.v4 import new_markdown_cell, new_notebook, new_output, new_raw_cell

from fena.theme import style
from tools import ROOT
from tools.execute import DIRECTIVE, directives

PLOTLY = "application/vnd.plotly.v1+json"
WIDGET = "application/vnd.jupyter.widget-view+json"
STOCK_BACKGROUND = "#E5ECF6"  # That of a figure in plotly's own look
TITLE = re.compile(r"# (?P<title>.+)\n*(?P<description>(?:>.*\n?)*)")
WARNING = re.compile(r"^\S+:\d+: (\w*Warning: .*)(\n  .*)?", re.MULTILINE)
# Progress bars, and what TensorFlow says as it starts.
NOISE = re.compile(r"\d+%\||\[\d+:\d\d[<,]|^[IWE]\d{4} |^WARNING: All log messages|^To enable the following|^\s*$")
LOCAL_FOLDER = re.compile(rf"{re.escape(str(ROOT))}/|{re.escape(gettempdir())}/tmp\w{{8}}/")
# nbdev's directives, as Quarto spells them.
OPTIONS = {"hide_input": ("echo", "false"), "hide_output": ("output", "false")}
QUARTO_OPTION = re.compile(r"echo|output|include|column|(code|fig|tbl|layout)-.*")


def _figure(figure: dict[str, Any]) -> str:
    "A place for assets/figures.js to draw in, at its final height so that the page does not jump."
    if figure.get("layout", {}).get("template", {}).get("layout", {}).get("plot_bgcolor") == STOCK_BACKGROUND:
        figure = json.loads(style(go.Figure(figure)).to_json())
    height = figure.get("layout", {}).get("height", 450)
    text = json.dumps(figure, separators=(",", ":")).replace("<", "\\u003c")
    return f'<div class="plotly-figure" style="height:{height}px"><script type="application/json">{text}</script></div>'


def _data_frame(html: str) -> str:
    "pandas aligns everything right. Mark the columns of words, which read better aligned left."
    soup = BeautifulSoup(html, "html.parser")
    for table in soup.select("table.dataframe:not(:has([colspan]))"):
        # From the right, because a row under a merged label has fewer cells on its left.
        for column in zip(*(row.select("th, td")[::-1] for row in table.select("tr"))):
            if any(re.match(r"(?!NaN|inf$)[A-Za-z]", cell.text) for cell in column if cell.find_parent("tbody")):
                for cell in column:
                    cell["class"] = "words"
    return str(soup)


def _outputs(outputs: list[NotebookNode]) -> Iterator[NotebookNode]:
    "Figures become HTML. Widgets, progress bars and logs go, and so do the paths of the machine that ran the code."
    for output in outputs:
        data = output.get("data", {})
        if PLOTLY in data:
            yield new_output("display_data", {"text/html": _figure(data[PLOTLY])})
        elif output.get("name") == "stderr":
            if lines := [line for line in WARNING.sub(r"\1", output.text).splitlines() if not NOISE.search(line)]:
                yield new_output("stream", name="stderr", text=LOCAL_FOLDER.sub("", "\n".join(lines)))
        elif output.output_type == "stream":
            yield new_output("stream", name="stdout", text=LOCAL_FOLDER.sub("", output.text))
        elif data and WIDGET not in data:
            texts = {kind: LOCAL_FOLDER.sub("", text) for kind, text in data.items() if kind.startswith("text/")}
            if 'class="dataframe"' in texts.get("text/html", ""):
                texts["text/html"] = _data_frame(texts["text/html"])
            yield new_output("display_data", data | texts)


def _only_imports(source: str) -> bool:
    return all(re.match(r" *(import|from) |if TYPE_CHECKING:|    \w+,$|\)$|$", line) for line in source.splitlines())


def _code(cell: NotebookNode, number: int, fold_imports: bool) -> Iterator[NotebookNode]:
    found, source = directives(cell), DIRECTIVE.sub("", cell.source).strip("\n")
    if "default_exp" in found:
        module = f"fena.{found['default_exp']}".removesuffix(".__init__")
        yield new_markdown_cell(f"::: {{.module-name}}\nCells with a blue edge are the module `{module}`.\n:::")
    if "hide" in found or not source:
        return
    options = {name: value for name, value in found.items() if QUARTO_OPTION.fullmatch(name)}
    options.update(OPTIONS[name] for name in found.keys() & OPTIONS.keys())
    if exported := found.keys() & {"export", "exporti", "exports"}:
        options["label"] = f"exported-{number}"
    if fold_imports and _only_imports(source):
        options |= {"code-fold": "true", "code-summary": "Imports" if exported else "Imports for the examples"}
    cell.source = "".join(f"#| {name}: {value}\n" for name, value in options.items()) + source
    cell.outputs = list(_outputs(cell.outputs))
    yield cell


def page(notebook: NotebookNode) -> NotebookNode:
    "The notebook as Quarto or smalldocs should see it. It must open with `# Title`, then an optional `> Summary`."
    first, *rest = notebook.cells
    opening = TITLE.match(first.source) if first.cell_type == "markdown" else None
    if opening is None:
        raise ValueError("The first cell must be Markdown that opens with '# Title'.")
    front = {"title": opening["title"], "description": " ".join(re.sub(r"(?m)^>", "", opening["description"]).split())}
    cells = [
        new_raw_cell(f"---\n{yaml.safe_dump({name: text for name, text in front.items() if text})}---"),
        new_markdown_cell(first.source[opening.end() :]),
    ]
    is_module = any("default_exp" in directives(cell) for cell in rest if cell.cell_type == "code")
    for number, cell in enumerate(rest, 1):
        if cell.cell_type == "code":
            cells += _code(cell, number, fold_imports=is_module)
        elif "hide" not in directives(cell):
            cells.append(cell)
    return new_notebook(cells=cells, metadata=notebook.metadata)
