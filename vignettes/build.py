"""Run the vignettes and write them as HTML pages: ``python vignettes/build.py [OUT]``."""

from __future__ import annotations

import argparse
import os
import shutil
import subprocess
import sys
import tempfile
import time
from base64 import b64encode
from html import escape
from pathlib import Path

try:
    import jupytext
    from jupyter_client import AsyncKernelManager
    from jupyter_client.kernelspec import KernelSpecManager
    from nbclient import NotebookClient
    from nbclient.exceptions import CellExecutionError, CellTimeoutError, DeadKernelError
    from nbconvert import HTMLExporter
    from nbformat import NotebookNode
    from nbformat.v4 import new_output
    from pygments.formatters import HtmlFormatter
except ImportError as error:
    sys.exit(f'{error.name} is missing. In the repository, run: pip install ".[vignettes]"')

HERE = Path(__file__).resolve().parent
VIGNETTES = (
    "getting_started", "safe_design", "exploring_datasets", "coming_from_r", "inside_r",
    "wu2015", "tang2015", "xu2017", "li2015", "yang2009",
)  # fmt: skip
SECONDS_PER_CELL = 600
STYLE = """
body { font: 16px/1.55 system-ui, sans-serif; color: #1c1c1c; background: #fff;
       max-width: 60rem; margin: 0 auto; padding: 1rem 1rem 4rem; }
h1 { line-height: 1.2; } h2 { margin-top: 2.5rem; } h4, h5 { margin: .8rem 0 .3rem; }
a { color: #0060a0; } img { max-width: 100%; height: auto; }
pre { font-size: .82rem; line-height: 1.4; margin: 0; white-space: pre-wrap; }
.input_area { background: #f6f7f8; margin: .8rem 0; padding: .6rem .8rem; overflow-x: auto; }
.input_area pre { white-space: pre; }
.output_subarea { margin: .6rem 0; overflow-x: auto; }
.output_stderr, blockquote { background: #fff4e0; margin: .8rem 0; padding: .4rem .8rem; }
table { border: 0; border-collapse: collapse; font-size: .8rem;
        font-variant-numeric: tabular-nums; }
th, td { border: 0; border-bottom: 1px solid #ddd; padding: .2rem .45rem; text-align: right; }
tbody th, .text_cell th, .text_cell td { text-align: left; }
tbody th { white-space: nowrap; }
li { margin: .4rem 0; } .anchor-link { display: none; }
"""


def run(notebook: NotebookNode) -> None:
    """Fill in the notebook's outputs, with this Python and in an empty folder."""
    environment = {**os.environ, "MPLBACKEND": "module://matplotlib_inline.backend_inline"}
    if environment.get("PYCOPGEO_DATA"):
        environment["PYCOPGEO_DATA"] = str(Path(environment["PYCOPGEO_DATA"]).resolve())
    # With no folders to search, "python3" is this interpreter and not one the user registered.
    specs = KernelSpecManager(kernel_dirs=[])
    with tempfile.TemporaryDirectory() as folder:
        no_ports = {"transport": "ipc", "ip": f"{folder}/kernel"} if os.name == "posix" else {}
        kernel = AsyncKernelManager(kernel_name="python3", kernel_spec_manager=specs, **no_ports)
        client = NotebookClient(notebook, kernel, timeout=SECONDS_PER_CELL)
        client.execute(cwd=folder, env=environment, cleanup_kc=True)
    for cell in notebook.cells:
        if cell.cell_type == "code":
            cell.outputs = joined(cell.outputs)


def has_reticulate() -> bool:
    if shutil.which("Rscript") is None:
        return False
    code = "library(reticulate); library(fitdistrplus); library(copula)"
    return subprocess.run(["Rscript", "-e", code], capture_output=True).returncode == 0


def run_in_r(notebook: NotebookNode) -> None:
    """The same for a vignette in R, which calls this Python. It needs no Jupyter kernel for R."""
    notebook.metadata.language_info = {"name": "R", "pygments_lexer": "r"}
    cells = [cell for cell in notebook.cells if cell.cell_type == "code"]
    with tempfile.TemporaryDirectory() as folder:
        files = [Path(folder, f"{cell.id}.R") for cell in cells]
        for cell, file in zip(cells, files, strict=True):
            file.write_text(cell.source, encoding="utf-8")
        subprocess.run(
            ["Rscript", HERE / "run_cells.R", *files],
            cwd=folder,
            env={**os.environ, "RETICULATE_PYTHON": sys.executable, "MPLBACKEND": "Agg"},
            timeout=SECONDS_PER_CELL,
            check=True,
        )
        for cell, file in zip(cells, files, strict=True):
            text = file.with_suffix(".txt").read_text(encoding="utf-8")
            cell.outputs = [new_output("stream", text=text)] if text else []
            for figure in sorted(Path(folder).glob(f"{cell.id}-*.png")):
                image = {"image/png": b64encode(figure.read_bytes()).decode()}
                cell.outputs.append(new_output("display_data", image))


def joined(outputs: list[NotebookNode]) -> list[NotebookNode]:
    """Join neighbouring pieces of printed text, which the kernel splits by the clock."""
    result: list[NotebookNode] = []
    for output in outputs:
        if result and output.output_type == "stream" and result[-1].get("name") == output.name:
            result[-1].text += output.text
        else:
            result.append(output)
    return result


def page(title: str, body: str) -> str:
    """A whole HTML file. Its policy forbids scripts and every request."""
    policy = "default-src 'none'; style-src 'unsafe-inline'; img-src data:"
    colours = HtmlFormatter(nobackground=True).get_style_defs(".highlight")
    return (
        '<!doctype html>\n<html lang="en"><head><meta charset="utf-8">'
        f'<meta http-equiv="Content-Security-Policy" content="{policy}">'
        '<meta name="viewport" content="width=device-width, initial-scale=1">'
        f"<title>{escape(title)}</title><style>{colours}{STYLE}</style></head>"
        f"<body>{body}</body></html>\n"
    )


def build(name: str, out: Path) -> tuple[str, str]:
    """Write one vignette's page. Returns its entry in the index, and the verdict."""
    language = "R" if (HERE / f"{name}.R").exists() else "py"
    notebook = jupytext.read(HERE / f"{name}.{language}", fmt=f"{language}:percent")
    for number, cell in enumerate(notebook.cells):
        cell.id = f"cell{number}"  # Random otherwise, so that no two builds would be equal.
    heading, summary, *_ = notebook.cells[0].source.split("\n\n")
    title = heading.removeprefix("# ")
    target = out / f"{name}.html"
    target.unlink(missing_ok=True)
    if language == "R" and not has_reticulate():
        why = "it needs R with reticulate, fitdistrplus and copula"
        return f"<li>{escape(title)}: not built, since {why}</li>", "no R"
    try:
        (run_in_r if language == "R" else run)(notebook)
    except (
        CellExecutionError,
        CellTimeoutError,
        DeadKernelError,
        subprocess.SubprocessError,
    ) as error:
        print(error, file=sys.stderr)
        return f"<li>{escape(title)}: <strong>failed</strong></li>", "FAILED"
    exporter = HTMLExporter(
        template_name="basic", exclude_input_prompt=True, exclude_output_prompt=True
    )
    exporter.log.setLevel("ERROR")
    body, _ = exporter.from_notebook_node(notebook)
    navigation = '<nav><a href="index.html">pycopgeo vignettes</a></nav>'
    target.write_text(page(title, navigation + body), encoding="utf-8")
    return f'<li><a href="{target.name}">{escape(title)}</a><br>{escape(summary)}</li>', "ok"


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "out", nargs="?", type=Path, default=HERE.parent / "build" / "vignettes",
        metavar="OUT", help="the folder to write to (default: build/vignettes)",
    )  # fmt: skip
    parser.add_argument(
        "--only", action="append", choices=VIGNETTES, help="build this one; may be repeated"
    )
    options = parser.parse_args()
    out = options.out
    try:
        out.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        parser.error(f"cannot make the folder {out}: {error.strerror}")
    entries, failed = [], []
    for name in options.only or VIGNETTES:
        start = time.perf_counter()
        entry, verdict = build(name, out)
        entries.append(entry)
        if verdict == "FAILED":
            failed.append(name)
        print(f"{name:<20} {verdict:<6} {time.perf_counter() - start:5.1f} s", flush=True)
    body = f"<h1>pycopgeo vignettes</h1><ol>{''.join(entries)}</ol>"
    (out / "index.html").write_text(page("pycopgeo vignettes", body), encoding="utf-8")
    print(f"Failed: {', '.join(failed)}" if failed else f"Open {out / 'index.html'}")
    return 1 if failed else 0


if __name__ == "__main__":
    sys.exit(main())
