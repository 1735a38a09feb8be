"""Settings of the site. Build it with `sphinx-build -W docs build/site`."""

import grayperm

project, author, release = "grayperm", "The grayperm authors", grayperm.__version__
copyright = author

extensions = ["myst_parser", "sphinx.ext.autodoc", "sphinx.ext.autosummary", "numpydoc"]
templates_path = ["_templates"]
default_role = "py:obj"
myst_heading_anchors = 3
myst_enable_extensions = ["html_image"]

autodoc_typehints = "none"  # the docstrings give the types in words
autodoc_member_order = "bysource"
# Some file systems would take these for the pages of `estimate` and `formula`.
autosummary_filename_map = {f"grayperm.{name}": f"class.{name}" for name in ["Estimate", "Formula"]}
numpydoc_show_class_members = False

html_theme = "pydata_sphinx_theme"
html_title = f"grayperm {release}"
html_show_sourcelink = False
html_sidebars = {"index": []}
toc_object_entries_show_parents = "hide"


def setup(app):
    """The README is the first page. Its picture in HTML has a path from the top folder."""

    def from_this_folder(app, path, including, text):
        text[0] = text[0].replace('src="docs/', 'src="')

    app.connect("include-read", from_this_folder)
