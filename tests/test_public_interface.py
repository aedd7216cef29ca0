"""What is public stays for good. To record an addition: python -m tests.test_public_interface"""

import ast
import inspect

import click

import geoconv as gc
from geoconv import kernels
from geoconv._cli import main
from tests.support import ROOT

RECORD = ROOT / "tests" / "public_interface.txt"


def signature(function):
    """Names, kinds and defaults. What a positional-only parameter is called is free to change."""
    parameters = [
        p.replace(annotation=p.empty, name=f"_{i}" if p.kind == p.POSITIONAL_ONLY else p.name)
        for i, p in enumerate(inspect.signature(function).parameters.values())
    ]
    return str(inspect.Signature(parameters))


def describe(name, value):
    if inspect.isclass(value) and issubclass(value, Warning):
        yield from (f"{name} is a {base.__name__}" for base in value.__mro__[1:-4])
        return
    yield name + (signature(value) if callable(value) else "")
    if not inspect.isclass(value):
        return
    members = {key: None for base in value.__mro__ for key in inspect.get_annotations(base)}
    members |= dict(inspect.getmembers(value))
    for key, member in sorted(members.items()):
        inherited = value is not gc.Operation and hasattr(gc.Operation, key)
        builtin = issubclass(value, tuple) and hasattr(tuple, key)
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


def recorded():
    return RECORD.read_text(encoding="utf-8").splitlines()


def extends(new, old):
    """Whether the line `new` only adds choices, defaults or optional keywords to the line `old`."""
    if old.startswith("$"):
        (flag, _, choices), (same, _, more) = old.rpartition(" "), new.rpartition(" ")
        return flag == same and set(choices.split("|")) <= set(more.split("|"))
    if "(" not in old or new.partition("(")[0] != old.partition("(")[0]:
        return False
    before, after = (ast.parse(f"def f{s[s.index('(') :]}: 0").body[0].args for s in (old, new))
    was, now = (
        {a.arg: d and ast.dump(d) for a, d in zip(each.kwonlyargs, each.kw_defaults, strict=True)}
        for each in (before, after)
    )
    before.kwonlyargs = before.kw_defaults = after.kwonlyargs = after.kw_defaults = []
    optional = all(now[name] for name in now.keys() - was.keys())
    same = all(name in now and default in (None, now[name]) for name, default in was.items())
    return ast.dump(before) == ast.dump(after) and same and optional


def test_all_that_is_public_is_recorded():
    assert set(interface()) <= set(recorded())


def test_all_that_is_recorded_still_holds():
    current = set(interface())
    gone = [old for old in recorded() if old not in current]
    assert [old for old in gone if not any(extends(new, old) for new in current)] == []


def test_only_an_addition_extends_a_line():
    assert extends("f(a, *, b=1, c=2)", "f(a, *, b=1)")
    assert extends("f(a, *, b=None)", "f(a, *, b)")
    assert not extends("f(a, *, b)", "f(a, *, b=None)")
    assert extends("$ geoconv x --y a|b|c", "$ geoconv x --y a|b")
    for broken in ("f(a, *, b=2)", "f(a, *, b=1, c)", "f(z, *, b=1)", "f(a)", "g(a, *, b=1)"):
        assert not extends(broken, "f(a, *, b=1)")
    assert not extends("$ geoconv x --y a|c", "$ geoconv x --y a|b")


def test_nothing_else_looks_public():
    assert {name for name in dir(gc) if name[0] != "_"} - {"kernels"} <= set(gc.__all__)
    modules = {path.stem for path in (ROOT / "geoconv").iterdir() if path.suffix in ("", ".py")}
    assert {name for name in modules if name[0] != "_"} == {"kernels"}


if __name__ == "__main__":
    lines = dict.fromkeys([*recorded(), *interface()])
    RECORD.write_text("\n".join(lines) + "\n", encoding="utf-8")
