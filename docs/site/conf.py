"""The manual as a web site: `make docs`. The pages are plain Markdown, and read as well without."""

import re
import sys
from pathlib import Path

from pygments.lexers.special import TextLexer

import sweep

sys.path.insert(0, str(Path(__file__).parent))

from reference import write_reference

project = "cutback-sweep"
release = sweep.__version__
extensions = ["myst_nb", "sphinx.ext.autodoc", "sphinx.ext.napoleon"]
exclude_patterns = ["site", "**/.ipynb_checkpoints"]
html_theme = "furo"
html_title = project
html_show_copyright = False
myst_heading_anchors = 3
nb_execution_mode = "off"  # the tests run the notebook
autodoc_typehints = "none"
smartquotes = False  # or --model would get a dash
default_role = "literal"  # as in Markdown

SECTIONS = {
    "Tutorials": "tutorials/time-signal tutorials/loran tutorials/own-solver",
    "Models": "field physics figures functions",
    "Running": "config cases guarantees growing clusters dashboard",
    "Results": "store plots lookup tables export",
    "Reference": "reference/python reference/commands reference/models performance contributing",
}


def add_contents(app, page, source):
    if page == "index":
        for caption, pages in SECTIONS.items():
            entries = "\n".join(pages.split())
            source[0] += f"\n```{{toctree}}\n:hidden:\n:caption: {caption}\n\n{entries}\n```\n"


def unlink_folders(app, page, source):
    """A folder of the repository has no page on the site."""
    source[0] = re.sub(r"\[([^]]+)\]\(\.\./[\w/-]+\)", r"\1", source[0])


def setup(app):
    app.add_lexer("csv", TextLexer)
    app.connect("source-read", unlink_folders)
    write_reference(Path(app.srcdir, "reference"))
    app.connect("source-read", add_contents)
