"Execute a notebook once, and keep its outputs for as long as nothing that they depend on changes."

import hashlib
import json
import os
import re
from functools import cache
from importlib.metadata import distributions
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import nbformat
from filelock import FileLock
from nbclient import NotebookClient
from nbclient.exceptions import CellExecutionError, CellTimeoutError, DeadKernelError
from nbformat import NotebookNode
from traitlets.config import Config

from tools import NBS, ROOT

CACHE = ROOT / ".cache/notebooks"
CELL_SECONDS = 900
ENVIRONMENT = {
    "FENA_STATIC": "1",  # The explorer shows plotly sliders, which need no kernel
    "PLOTLY_RENDERER": "plotly_mimetype",
    "TF_CPP_MIN_LOG_LEVEL": "3",
    "OMP_NUM_THREADS": "1",
    "OPENBLAS_NUM_THREADS": "1",
    "TF_NUM_INTRAOP_THREADS": "1",
    "TF_NUM_INTEROP_THREADS": "1",
}
# plotly imports jsonschema, which spends three seconds on this optional grammar for web addresses.
QUICK_START = "--IPKernelApp.exec_lines=__import__('sys').modules['rfc3987_syntax'] = None"
DIRECTIVE = re.compile(r"^#\s*\|\s*([\w-]+):?[ \t]*(.*)\n?", re.MULTILINE)


class NotebookError(Exception):
    "A cell raised, ran out of time, or killed its kernel."


def files(folder: Path) -> list[Path]:
    "The files under `folder` in order, without the hidden ones and what running code leaves behind."

    def kept(path: Path) -> bool:
        return not any(re.match(r"\.|__pycache__|fena-work|_site", part) for part in path.relative_to(folder).parts)

    return sorted(path for path in folder.rglob("*") if path.is_file() and kept(path))


def notebooks() -> list[Path]:
    return [path for path in files(NBS) if path.suffix == ".ipynb"]


def directives(cell: NotebookNode) -> dict[str, str]:
    "The `#| name: value` lines of a cell."
    return {name: value.strip() for name, value in DIRECTIVE.findall(cell.source)}


@cache
def fingerprint() -> str:
    "A digest of all that a notebook can read: the package with its weights, data in nbs/, and the installed versions."
    data = [path for path in files(NBS) if path.suffix not in (".ipynb", ".yml") and path.parent.name != "assets"]
    digest = hashlib.sha256(repr(sorted({(each.name, each.version) for each in distributions()})).encode())
    for path in (Path(__file__), *files(ROOT / "fena"), *data):
        digest.update(str(path).encode() + path.read_bytes())
    return digest.hexdigest()


def _outputs(code: list[str], folder: Path) -> list[Any]:
    notebook = nbformat.v4.new_notebook(cells=[nbformat.v4.new_code_cell(source) for source in code])
    with TemporaryDirectory() as sockets:
        # Socket files, because kernels that start together can race for one TCP port.
        config = Config({"KernelManager": {"transport": "ipc", "ip": f"{sockets}/kernel"}})
        client = NotebookClient(
            notebook, config=config, kernel_name="python3", timeout=CELL_SECONDS, store_widget_state=False
        )
        client.extra_arguments, client.coalesce_streams = [QUICK_START], True
        client.execute(cwd=folder, env=os.environ | ENVIRONMENT)
    return [cell.outputs for cell in notebook.cells]


def execute(path: Path, reuse: bool = False, cache_folder: Path = CACHE) -> NotebookNode:
    "The notebook with its outputs. With `reuse`, outputs from an older package will do."
    notebook = nbformat.read(path, as_version=4)
    cells = [cell for cell in notebook.cells if cell.cell_type == "code"]
    cells = [cell for cell in cells if directives(cell).get("eval", "").lower() != "false"]
    code = [cell.source for cell in cells]
    cache_folder.mkdir(parents=True, exist_ok=True)
    store = cache_folder / f"{path.stem}-{hashlib.sha256(bytes(path)).hexdigest()[:8]}.json"
    with FileLock(store.with_suffix(".lock")):
        run = json.loads(store.read_text()) if store.exists() else {}
        if run.get("code") != code or not (reuse or run["fingerprint"] == fingerprint()):
            try:
                run = {"code": code, "fingerprint": fingerprint(), "outputs": code and _outputs(code, path.parent)}
            except (CellExecutionError, CellTimeoutError, DeadKernelError) as error:
                raise NotebookError(re.sub(r"\x1b\[[\d;]*m", "", f"{path.name}: {error}")) from None
            store.with_suffix(".part").write_text(json.dumps(run))
            store.with_suffix(".part").replace(store)
    for cell, outputs in zip(cells, run["outputs"], strict=True):
        cell.outputs = nbformat.from_dict(outputs)
    return notebook
