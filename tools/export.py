"Write fena/ from the notebooks and clear their outputs, or check that there is nothing to do."

import argparse
import json
import shutil
import subprocess
import sys
from pathlib import Path
from tempfile import TemporaryDirectory

from tools import ROOT


def _modules(root: Path) -> dict[Path, bytes]:
    paths = (path for path in (root / "fena").rglob("*.py") if not path.is_relative_to(root / "fena/data"))
    return {path.relative_to(root): path.read_bytes() for path in paths if ".ipynb_checkpoints" not in path.parts}


def exported(root: Path) -> dict[Path, bytes]:
    "The modules that the notebooks give. They are made in an empty folder, where nothing stale can survive."
    with TemporaryDirectory() as folder:
        copy = Path(folder)
        shutil.copy(root / "settings.ini", copy)
        shutil.copytree(root / "nbs", copy / "nbs", symlinks=True)
        subprocess.run([Path(sys.executable).with_name("nbdev_export")], cwd=copy, check=True)
        return _modules(copy)


def _cleared(text: str) -> str | None:
    "A notebook without the traces of a run, or None if it has none."
    notebook = json.loads(text)
    notebook["metadata"].pop("widgets", None)
    for cell in notebook["cells"]:
        if cell["cell_type"] == "code":
            cell.update(outputs=[], execution_count=None)
    return None if notebook == json.loads(text) else json.dumps(notebook, indent=1, ensure_ascii=False) + "\n"


def pending(root: Path) -> dict[Path, tuple[str, bytes | None]]:
    "For each file that is out of step: what is wrong, and what it should hold (None if it should not exist)."
    wanted, found = exported(root), _modules(root)
    changes: dict[Path, tuple[str, bytes | None]] = {path: ("stale", None) for path in found.keys() - wanted.keys()}
    for path, content in wanted.items():
        if found.get(path) != content:
            changes[path] = ("changed" if path in found else "new", content)
    for path in (root / "nbs").rglob("*.ipynb"):
        if ".ipynb_checkpoints" not in path.parts and (text := _cleared(path.read_text("utf-8"))):
            changes[path.relative_to(root)] = ("has outputs", text.encode())
    return dict(sorted(changes.items()))


def main(arguments: list[str] | None = None, root: Path = ROOT) -> None:
    parser = argparse.ArgumentParser(prog="python -m tools.export", description=__doc__)
    parser.add_argument("--check", action="store_true", help="change nothing, and fail if anything is out of step")
    check = parser.parse_args(arguments).check
    changes = pending(root)
    for path, (fault, content) in changes.items():
        print(f"{path}: {fault}")
        if check:
            continue
        if content is None:
            (root / path).unlink()
        else:
            (root / path).parent.mkdir(parents=True, exist_ok=True)
            (root / path).write_bytes(content)
    if check and changes:
        raise SystemExit("Edit the notebooks, never fena/, then run `make export` and commit both.")
    print("fena/ matches the notebooks, and no notebook has outputs.")


if __name__ == "__main__":
    main()
