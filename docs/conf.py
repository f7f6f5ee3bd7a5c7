"""The manual. Build it with: sphinx-build -j auto docs build/manual"""

import sys
from pathlib import Path

import pycopgeo

sys.path.insert(0, str(Path(__file__).parent / "_extensions"))

project = "pycopgeo"
release = pycopgeo.__version__
copyright = "The pycopgeo developers"

extensions = [
    "myst_nb",
    "sphinx.ext.autodoc",
    "sphinx.ext.autosummary",
    "numpydoc",
    "sphinx_copybutton",
    "api_pages",
    "executed_pages",
    "plain_markdown",
]

myst_heading_anchors = 3
smartquotes = False  # they would turn a --flag into a dash

nb_execution_mode = "force"
nb_execution_in_temp = True
nb_execution_raise_on_error = True
nb_execution_show_tb = True
nb_execution_timeout = 900
nb_merge_streams = True
nb_output_stderr = "warn"
nb_code_prompt_show = "Show the code"
nb_code_prompt_hide = "Hide the code"

default_role = "py:obj"
add_module_names = False
autodoc_member_order = "groupwise"
autosummary_generate = False
maximum_signature_line_length = 90
numpydoc_show_class_members = False
numpydoc_class_members_toctree = False
toc_object_entries_show_parents = "hide"

html_theme = "furo"
html_title = f"pycopgeo {release}"
html_static_path = ["_static"]
html_css_files = ["manual.css"]
html_copy_source = False
html_show_search_summary = False  # it needs a server
copybutton_exclude = ".linenos, .gp, .go"
