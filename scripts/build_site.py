"""Build the manual as a site, with warnings as errors. Needs geoconv[docs].

Usage: python scripts/build_site.py [FOLDER], by default build/site.

The README is the front page, and its tables of pages are the menu. The reference is written here,
from the docstrings and the command's help.
"""

import inspect
import re
import shutil
import sys
import tempfile
from collections import defaultdict
from pathlib import Path

import click
from click.testing import CliRunner
from sphinx.cmd.build import build_main

import geoconv as gc
from geoconv import kernels
from geoconv._cli import main

ROOT = Path(__file__).parent.parent
SETTINGS = {
    "project": "geoconv",
    "release": gc.__version__,
    "extensions": ["myst_parser"],
    "myst_heading_anchors": 4,
    "smartquotes": False,  # it would make a dash of a flag's --
    "python_maximum_signature_line_length": 120,
    "toc_object_entries_show_parents": "hide",
    "html_theme": "furo",
    "html_title": f"geoconv {gc.__version__}",
    "html_static_path": ["style"],
    "html_css_files": ["manual.css"],
    "html_copy_source": False,
    "html_show_copyright": False,
}
STYLE = ".highlight pre { white-space: pre-wrap } .highlight .go { opacity: 0.7 }"
TOPICS = {
    "Files and frames": ("_convert", "_interop"),
    "CRS codes and PROJ strings": ("_plan", "_crs"),
    "ECEF and geodetic": ("_geocentric", "_ellipsoidal", "_compare"),
    "Local frames": ("_local",),
    "Projections": ("_projections",),
    "Datums and geoids": ("_datums",),
    "Angles": ("_angles",),
}
BASICS = "Operations, ellipsoids and warnings"
FETCHED = r"""(?:<(?:script|link|img|iframe)\b[^>]*=|url\(|@import\s*)["']?(?:https?:)?//\S+"""


def fenced(language, text, ticks=3):
    return f"{'`' * ticks}{language}\n{text.strip()}\n{'`' * ticks}\n\n"


def markdown(value):
    """A docstring, with its examples as blocks and the public names in it as links."""

    def inline(found):
        if found[1] is None:
            return "\\" + found[0]
        is_public = found[1] in gc.__all__ and callable(getattr(gc, found[1]))
        return f"{{py:obj}}`~geoconv.{found[1]}`" if is_public else found[0]

    return "".join(
        fenced("pycon", part)
        if part.startswith(">>>")
        else re.sub(r"`([^`]+)`|[*<]", inline, part) + "\n\n"
        for part in (inspect.getdoc(value) or "").split("\n\n")
    )


def signature(value):
    """Without the annotations, which for the containers run to pages."""
    if inspect.isclass(value) and (issubclass(value, Warning) or "is internal" in value.__doc__):
        return ""
    given = inspect.signature(getattr(value, "py_func", value)).parameters.values()
    plain = [p.replace(annotation=p.empty) for p in given if p.name != "self"]
    return str(inspect.Signature(plain))


def members(cls):
    """Its public attributes and methods, but for those that every operation has."""
    if issubclass(cls, Warning):
        return
    found = {name: None for base in cls.__mro__ for name in inspect.get_annotations(base)}
    found |= dict(inspect.getmembers(cls))
    plain = []
    for name, member in sorted(found.items()):
        is_shared = cls is not gc.Operation and hasattr(gc.Operation, name)
        if (name[0] == "_" and name != "__call__") or is_shared:
            continue
        if inspect.isfunction(member):
            yield fenced(f"{{py:method}} {name}{signature(member)}", markdown(member), 4)
        elif hasattr(member, "__get__") and member.__doc__:
            yield fenced(f"{{py:property}} {name}", markdown(member), 4)
        else:
            plain.append(f"`{name}`")
    if plain:
        yield f"Attributes: {', '.join(plain)}.\n"


def entry(name, value):
    if inspect.isclass(value):
        body = markdown(value) + "".join(members(value))
        return fenced(f"{{py:class}} {name}{signature(value)}", body, 5)
    return fenced(f"{{py:function}} {name}{signature(value)}", markdown(value), 5)


def command_page():
    text = ""
    for words in [[], *([name] for name in main.list_commands(click.Context(main)))]:
        shown = CliRunner().invoke(main, [*words, "--help"], prog_name="geoconv", terminal_width=88)
        text += f"## {' '.join(['geoconv', *words])}\n\n" + fenced("text", shown.stdout)
        if words == ["formats"]:
            text += fenced("text", CliRunner().invoke(main, words).stdout)
    return text


def reference_pages():
    """Each page's title and text."""
    entries = defaultdict(str)
    for name in sorted(gc.__all__, key=lambda name: (name[0].isupper(), name)):
        if callable(value := getattr(gc, name)):
            part = [*value.__module__.split("."), ""][1]
            topic = next((topic for topic, parts in TOPICS.items() if part in parts), BASICS)
            entries[topic] += entry(name, value)
    entries[BASICS] = markdown(gc) + entries[BASICS]
    yield "The command", command_page()
    for topic in [*TOPICS, BASICS]:
        yield topic, fenced("{py:currentmodule} geoconv", "") + entries[topic]
    text = fenced("{py:currentmodule} geoconv.kernels", "") + markdown(kernels)
    yield "Kernels", text + "".join(entry(n, getattr(kernels, n)) for n in kernels.__all__)


def write_sources(folder):
    """The pages keep their places, so that the links between them hold as they do in a clone."""
    for name in ("docs", "examples"):
        shutil.copytree(ROOT / name, folder / name, ignore=shutil.ignore_patterns("__pycache__"))
    for name in ("CHANGELOG.md", "LICENSE"):
        shutil.copy(ROOT / name, folder)
    for page in folder.glob("*/*.md"):
        page.write_text(page.read_text("utf-8").replace("](../README.md", "](../index.md"), "utf-8")

    front = (ROOT / "README.md").read_text("utf-8")
    for caption, rows in re.findall(r"(?m)^\| (\w+) \| \|\n\|---\|---\|\n((?:\| \[.*\n)+)", front):
        links = re.findall(r"(?m)^\| \[(.+?)\]\((.+?)\.md\)", rows)
        pages = "".join(f"{title} <{page}>\n" for title, page in links)
        front += "\n" + fenced("{toctree}", f":caption: {caption}\n:hidden:\n\n{pages}")
    (folder / "index.md").write_text(front, "utf-8")

    (folder / "docs/reference").mkdir()
    names = []
    for title, text in reference_pages():
        names.append("reference/" + re.sub(r"\W+", "-", title.lower()))
        (folder / f"docs/{names[-1]}.md").write_text(f"# {title}\n\n{text}", "utf-8")
    with (folder / "docs/reference.md").open("a", encoding="utf-8") as page:
        page.write("\n" + fenced("{toctree}", ":maxdepth: 2\n\n" + "\n".join(names)))
    (folder / "style").mkdir()
    (folder / "style/manual.css").write_text(STYLE)
    (folder / "conf.py").write_text("".join(f"{k} = {v!r}\n" for k, v in SETTINGS.items()))


def build(site):
    with tempfile.TemporaryDirectory() as scratch:
        write_sources(sources := Path(scratch, "sources"))
        flags = ["--quiet", "--fail-on-warning", "--nitpicky", "--doctree-dir", f"{scratch}/trees"]
        if build_main([*flags, str(sources), str(site)]):
            sys.exit("the site has faults")
    for page in [*site.rglob("*.html"), *site.rglob("*.css")]:
        if found := re.search(FETCHED, page.read_text("utf-8")):
            sys.exit(f"{page} would fetch from another host: {found[0]}")
    print(f"open {site / 'index.html'}")


if __name__ == "__main__":
    build(Path(sys.argv[1]) if sys.argv[1:] else ROOT / "build" / "site")
