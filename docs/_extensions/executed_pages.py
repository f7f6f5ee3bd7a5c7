"""Makes notebooks of the tutorial and the vignettes, which MyST-NB then runs."""

from __future__ import annotations

import os
import shutil
import subprocess
import sys
import tempfile
from base64 import b64encode
from importlib import import_module
from pathlib import Path

import jupytext
import nbformat
from generated import write_pages
from jupyter_client import AsyncKernelManager
from nbclient import NotebookClient
from nbformat import NotebookNode
from nbformat.v4 import new_markdown_cell, new_output
from sphinx.application import Sphinx
from sphinx.config import Config

HERE = Path(__file__).resolve().parent
VIGNETTES = HERE.parents[1] / "vignettes"
_PYTHON = {"name": "python3", "display_name": "Python 3", "language": "python"}
_NOT_RUN = "> **This page was built without its output:** it needs R with reticulate and copula."


class _KernelWithoutPorts(AsyncKernelManager):
    """It talks through a private folder, where Jupyter's default is TCP in plain text."""

    def __init__(self, **options: object) -> None:
        self.folder = tempfile.TemporaryDirectory()
        super().__init__(transport="ipc", ip=f"{self.folder.name}/kernel", **options)


def _prepare_kernels(app: Sphinx, config: Config) -> None:
    """They inherit this environment, and work in an empty folder."""
    if os.name == "posix":
        NotebookClient.kernel_manager_class = _KernelWithoutPorts  # MyST-NB has no setting for it
    import_module("matplotlib.font_manager")  # or the first kernel would warn as it fills the cache
    paths = [str(VIGNETTES), os.environ.get("PYTHONPATH")]
    os.environ["PYTHONPATH"] = os.pathsep.join(filter(None, paths))
    os.environ["MPLBACKEND"] = "module://matplotlib_inline.backend_inline"
    if os.environ.get("PYCOPGEO_DATA"):
        os.environ["PYCOPGEO_DATA"] = str(Path(os.environ["PYCOPGEO_DATA"]).expanduser().resolve())
    config.nb_execution_excludepatterns = [f"{path.stem}.ipynb" for path in VIGNETTES.glob("*.R")]


def _has_reticulate() -> bool:
    if shutil.which("Rscript") is None:
        return False
    code = "library(reticulate); library(fitdistrplus); library(copula)"
    return subprocess.run(["Rscript", "-e", code], capture_output=True).returncode == 0


def _run_in_r(notebook: NotebookNode, timeout: int) -> None:
    """With this Python under reticulate. It spares the user a Jupyter kernel for R."""
    cells = [cell for cell in notebook.cells if cell.cell_type == "code"]
    with tempfile.TemporaryDirectory() as folder:
        files = [Path(folder, f"{cell.id}.R") for cell in cells]
        for cell, file in zip(cells, files, strict=True):
            file.write_text(cell.source, encoding="utf-8")
        subprocess.run(
            ["Rscript", HERE / "run_cells.R", *files],
            cwd=folder,
            env={**os.environ, "RETICULATE_PYTHON": sys.executable, "MPLBACKEND": "Agg"},
            timeout=timeout,
            check=True,
        )
        for cell, file in zip(cells, files, strict=True):
            text = file.with_suffix(".txt").read_text(encoding="utf-8")
            cell.outputs = [new_output("stream", text=text)] if text else []
            for figure in sorted(Path(folder).glob(f"{cell.id}-*.png")):
                image = {"image/png": b64encode(figure.read_bytes()).decode()}
                cell.outputs.append(new_output("display_data", image))


def _notebook(script: Path, config: Config) -> str:
    notebook = jupytext.read(script, fmt=f"{script.suffix[1:]}:percent")
    runs_in_r = script.suffix == ".R" and config.nb_execution_mode != "off" and _has_reticulate()
    if script.suffix == ".py":
        notebook.metadata = {"kernelspec": _PYTHON, "language_info": {"name": "python"}}
    else:
        notebook.metadata = {"language_info": {"name": "R", "pygments_lexer": "r"}}
        if not runs_in_r:
            notebook.cells.insert(1, new_markdown_cell(_NOT_RUN))
    for number, cell in enumerate(notebook.cells):
        cell.id = f"cell{number}"  # random otherwise, so that every build would run it again
        cell.source = cell.source.replace("](../docs/", "](../")
    if runs_in_r:
        _run_in_r(notebook, config.nb_execution_timeout)
    return nbformat.writes(nbformat.from_dict(notebook))


def _write_vignettes(app: Sphinx) -> None:
    scripts = [*VIGNETTES.glob("[!_]*.py"), *VIGNETTES.glob("*.R")]
    pages = {f"{script.stem}.ipynb": _notebook(script, app.config) for script in scripts}
    write_pages(Path(app.srcdir, "vignettes"), pages)


def _run_the_tutorial(app: Sphinx, page: str, source: list[str]) -> None:
    """It is plain Markdown, whose blocks of Python become cells."""
    if page == "tutorial":
        header = "---\nfile_format: mystnb\nkernelspec: {name: python3}\n"
        header += "language_info: {name: python}\n---\n"
        source[0] = header + source[0].replace("```python\n", "```{code-cell} python\n")


def setup(app: Sphinx) -> dict[str, bool]:
    app.connect("config-inited", _prepare_kernels)
    app.connect("builder-inited", _write_vignettes)
    app.connect("source-read", _run_the_tutorial)
    return {"parallel_read_safe": True}
