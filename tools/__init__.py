"Development tools: the export from the notebooks, and the docs site."

from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
NBS = ROOT / "nbs"
