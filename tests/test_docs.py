"""The examples in the README and the docs run, and print what they show.

Those are the blocks marked `python` and `pycon`, and the `console` ones, which have a `$` before
each command. A block marked `sh` is only an illustration.
"""

import ast
import doctest
import itertools
import re
from pathlib import Path

import pytest

from tests.support import ROOT

BLOCK = re.compile(r"^```(python|pycon|console)\n(.*?)^```", re.MULTILINE | re.DOTALL)
PAGES = [*ROOT.glob("[A-Z]*.md"), ROOT / "examples/README.md", *sorted(ROOT.glob("docs/*.md"))]
LENIENT = doctest.NORMALIZE_WHITESPACE | doctest.ELLIPSIS


def printed_by(line, geoconv, fails):
    match line.split():
        case ["geoconv", *_]:
            return geoconv(line.removeprefix("geoconv"), status=None if fails else 0).output
        case ["head", count, name]:
            with Path(name).open(encoding="utf-8") as file:
                return "".join(itertools.islice(file, -int(count)))
    pytest.fail(f"only geoconv and head can be run, not {line!r}")


def run_commands(session, geoconv):
    for entry in re.split(r"(?m)^\$ ", re.sub(r"\\\n *", "", session))[1:]:
        line, _, shown = entry.partition("\n")
        printed = printed_by(line, geoconv, fails="error:" in shown)
        assert doctest.OutputChecker().check_output(shown, printed, LENIENT), f"{line}\n{printed}"


@pytest.mark.usefixtures("sandbox")
@pytest.mark.parametrize(
    "page", [p for p in PAGES if BLOCK.search(p.read_text("utf-8"))], ids=lambda p: p.name
)
def test_examples_run(page, geoconv):
    names = {"__name__": __name__}
    for language, code in BLOCK.findall(page.read_text("utf-8")):
        if language == "console":
            run_commands(code, geoconv)
        elif language == "python":
            exec(compile(code, page.name, "exec"), names)
        else:
            test = doctest.DocTestParser().get_doctest(code, names, page.name, page.name, 0)
            runner = doctest.DocTestRunner(optionflags=LENIENT)
            assert runner.run(test, clear_globs=False).failed == 0
            names = test.globs


@pytest.mark.parametrize("page", PAGES, ids=lambda p: str(p.relative_to(ROOT)))
def test_links_lead_somewhere(page):
    targets = re.findall(r"\]\((?!https?:)([^)#]+)", page.read_text("utf-8"))
    assert [target for target in targets if not (page.parent / target).exists()] == []


def test_the_messages_that_the_docs_explain_are_real():
    trees = (ast.parse(path.read_text("utf-8")) for path in ROOT.glob("geoconv/**/*.py"))
    nodes = (node for tree in trees for node in ast.walk(tree) if isinstance(node, ast.Constant))
    said = "\n".join(str(node.value) for node in nodes)
    quoted = re.findall(r"(?m)^\| `(.+?)` \|", (ROOT / "docs/messages.md").read_text("utf-8"))
    assert quoted
    assert [words for words in quoted if words not in said] == []
