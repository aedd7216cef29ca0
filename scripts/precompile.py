"""Compile the package's routines into its folder of shipped code, keeping what is up to date.

setup.py runs this. With the arguments `share count`, it does one of `count` equal shares.
"""

import contextlib
import gc
import importlib
import sys
import traceback
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
# In case time runs out, the commonest jobs come first.
FIRST = ("_engine", "_geocentric.auto", "_geocentric.forward", "_geocentric.karney", "_local")
FIRST += tuple(f"_projections.{m}" for m in ("grid", "krueger", "latitudes", "series", "zones"))
LAST = "_geocentric"


def built_in():
    """Every `@stage` and `Routine` that a module of the package declares as it is imported."""
    from geoconv._engine.cache.routines import ROUTINES

    for file in sorted(ROOT.glob("geoconv/**/*.py")):
        text = file.read_text("utf-8")
        if "@stage(" in text or "Routine(" in text:
            name = ".".join(file.relative_to(ROOT).with_suffix("").parts)
            with contextlib.suppress(ImportError):  # a build has only NumPy and Numba
                importlib.import_module(name.removesuffix(".__init__"))

    def rank(routine):
        module = routine.function.__module__.removeprefix("geoconv.")
        places = (i for i, name in enumerate(FIRST) if module.startswith(name))
        return next(places, len(FIRST) + module.startswith(LAST))

    return sorted((r for r in ROUTINES if r.function.__module__.startswith("geoconv.")), key=rank)


def ship(routine, kinds, folder):
    missing = [kind for kind in kinds if not folder.read(routine.entry(kind))]
    if missing:
        from geoconv._engine import compiler

        text = routine.lower()
        for kind in missing:
            code, stands_alone = compiler.emit(text, kind, routine.entry(kind))
            if stands_alone:
                folder.write(routine.entry(kind), code)


def main(share=0, count=1):
    from geoconv._engine.cache import folders, targets

    routines, folder = built_in(), folders.shipped()
    kinds = list(dict.fromkeys([targets.target(), *targets.levels(targets.target().triple)]))
    wanted = tuple(routine.entry(kind) for routine in routines for kind in kinds)
    for file in folder.path.glob("*.code*"):
        if not file.name.startswith(wanted):
            file.unlink(missing_ok=True)
    failed = False
    for routine in routines[share::count]:
        try:
            ship(routine, kinds, folder)
        except Exception:
            traceback.print_exc()
            failed = True
    return int(failed)


if __name__ == "__main__":
    sys.path.insert(0, str(ROOT))
    gc.set_threshold(100_000)  # Numba makes many objects that live long
    sys.exit(main(*map(int, sys.argv[1:])))
