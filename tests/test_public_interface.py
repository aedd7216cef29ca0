"""What is public stays for good. To record an addition: python -m tests.test_public_interface"""

import ast
import graphlib
import inspect

import click

import geoconv as gc
from geoconv import kernels
from geoconv._cli import main
from tests.support import ROOT

RECORD = ROOT / "tests" / "public_interface.txt"
LAYERS = [
    ["_version", "_checks", "_labels", "_column_names", "_ellipsoid_names"],
    ["_engine"],
    ["_vecmath"],
    ["_ellipsoid", "_coordinates"],
    ["_geocentric", "_ellipsoidal", "_local", "_angles", "_projections", "_datums"],
    ["_crs", "_interop", "kernels"],
    ["_files", "_compare"],
    ["_cli"],
    ["__init__", "__main__"],
]


def signature(function):
    """Names, kinds and defaults. What a positional-only parameter is called is free to change."""
    parameters = [
        p.replace(annotation=p.empty, name=f"_{i}" if p.kind == p.POSITIONAL_ONLY else p.name)
        for i, p in enumerate(inspect.signature(function).parameters.values())
    ]
    return str(inspect.Signature(parameters))


def describe(name, value):
    yield name + (signature(value) if callable(value) else "")
    if not inspect.isclass(value):
        return
    members = {key: None for base in value.__mro__ for key in inspect.get_annotations(base)}
    members |= dict(inspect.getmembers(value))
    for key, member in sorted(members.items()):
        inherited = value is not gc.Operation and hasattr(gc.Operation, key)
        builtin = any(hasattr(kind, key) for kind in (tuple, Exception) if issubclass(value, kind))
        if (key == "__call__" or key[0] != "_") and not inherited and not builtin:
            yield f"{name}.{key}" + (
                signature(member) if inspect.isroutine(member) and callable(member) else ""
            )


def interface():
    for module in (gc, kernels):
        for name in sorted(module.__all__):
            value = getattr(module, name)
            yield from describe(f"{module.__name__}.{name}", getattr(value, "py_func", value))
    yield from (f"geoconv.METHODS[{name!r}]" for name in gc.METHODS)
    yield from list(describe("geoconv.METHODS[...]", type(gc.METHODS["auto"])))[1:]
    for name, command in sorted(main.commands.items()):
        yield f"$ geoconv {name}"
        for p in command.params:
            choices = " " + "|".join(p.type.choices) if isinstance(p.type, click.Choice) else ""
            yield f"$ geoconv {name} {'/'.join(p.opts + p.secondary_opts)}{choices}"


def test_the_public_interface_is_the_recorded_one():
    assert list(interface()) == RECORD.read_text(encoding="utf-8").splitlines()


def test_nothing_else_looks_public():
    assert {name for name in dir(gc) if name[0] != "_"} - {"kernels"} <= set(gc.__all__)
    modules = {path.stem for path in (ROOT / "geoconv").iterdir() if path.suffix in ("", ".py")}
    assert {name for name in modules if name[0] != "_"} == {"kernels"}


def test_imports_run_one_way():
    layer = {part: i for i, parts in enumerate(LAYERS) for part in parts}
    graph = {part: set() for part in layer}
    for path in (ROOT / "geoconv").rglob("*.py"):
        part = path.relative_to(ROOT / "geoconv").parts[0].removesuffix(".py")
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            if isinstance(node, ast.ImportFrom) and node.module.startswith("geoconv"):
                for alias in node.names:
                    used = f"{node.module}.{alias.name}".split(".")[1]
                    assert layer[used] <= layer[part], f"{path} imports {used}"
                    graph[part] |= {used} - {part}
    graphlib.TopologicalSorter(graph).prepare()


if __name__ == "__main__":
    RECORD.write_text("\n".join(interface()) + "\n", encoding="utf-8")
