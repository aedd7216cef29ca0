"""Measure this checkout, and rewrite the named tables and their plots in the README and the docs.

Run it on an idle machine, in an environment with `pip install -e ".[dev]"`. Only the columns for
this kind of processor change, and only in the rows that are measured.
"""

import argparse
import importlib
import itertools
import json
import math
import os
import pkgutil
import platform
import re
import subprocess
import sys
from importlib.metadata import version
from pathlib import Path

from llvmlite.binding import get_host_cpu_name

import geoconv as gc
from geoconv._compare.entries import PEERS
from geoconv._compare.plots import length
from geoconv._engine.cache import target

ROOT = Path(__file__).parent.parent
BANDS = ("terrestrial", "orbit", "deep")
KINDS = {"+avx2": "AVX2", "+avx512f": "AVX-512"}
KIND = next((KINDS[name] for name in reversed(KINDS) if name in target().features), None)
CURVE = "start.Scripts.track_seconds"
HEADLINES = ("ECEF to geodetic", "geodetic to ECEF", "to UTM", "from UTM")
HEADLINES += ("geodetic, ECEF, Helmert, geodetic, transverse Mercator",)
# For each table, the benchmarks in it, the wording of each row, and the form of its figure.
FIGURES = {
    "start": {
        "start.Start.track_full_cache_over_pyproj": ("one point, over pyproj", "×"),
        "start.Start.track_just_installed_over_pyproj": (
            "the same just after installing, with an empty cache and home",
            "×",
        ),
        "start.Scripts.track_worst_over_pyproj": ("the worst size from 1 to 1e8, over pyproj", "×"),
        "start.Start.track_command_over_its_imports": (
            "`geoconv convert` on the example, over `import numpy, polars`",
            "×",
        ),
    },
    "overheads": {
        "ecef.Overheads.track_two_threads_over_a_copy": ("two threads, over `array.copy()`", "×"),
        "ecef.Overheads.track_one_point_over_pyerfa": ("one point a call, over `erfa.gc2gd`", "×"),
        "ecef.SmallCalls.track_microseconds": ("ten points to ENU, with {}", " µs"),
        "ecef.Sizes.track_1e8_over_1e6": (
            "per point, 1e8 points over 1e6 (output {})",
            "×",
        ),
        "ecef.Layouts.track_over_packed": ("{}, over a C-ordered float64 array", "×"),
        "ecef.Processors.track_over_native": (
            "compiled for an older processor ({}), over this one",
            "×",
        ),
        "ecef.ExtraMemory.track_megabytes": (
            "memory beyond the input and output (output {})",
            " MB",
        ),
    },
    "files": {
        "files.Csv.track_seconds": ("csv: time", " s"),
        "files.Csv.track_times_cct": ("csv: times as fast as PROJ's `cct`", "×"),
        "files.Csv.track_times_polars_around_pyproj": (
            "csv: times as fast as a Polars script around pyproj",
            "×",
        ),
        "files.Binary.track_time_over_the_quickest_rewrite": (
            "{}: time over only reading and rewriting",
            "×",
        ),
        "files.Memory.track_peak": ("{}: peak memory at 50 million rows", " MB"),
        "files.Memory.track_growth_over_ten_times_the_rows": (
            "{}: that peak over the peak at 5 million",
            "×",
        ),
    },
    "gnss": {
        "gnss.Time.track_time_over_the_plain_format": ("{}: time over the plain format's", "×"),
        "gnss.Memory.track_peak": ("{}: peak memory for a file of about 400 MB", " MB"),
        "gnss.Memory.track_growth_over_ten_times_the_fixes": (
            "{}: that peak over the peak at a tenth of the size",
            "×",
        ),
    },
    "gis": {
        "gis.GeoParquet.track_time_over_plain_parquet": (
            "GeoParquet: time over plain Parquet's",
            "×",
        ),
        "gis.Memory.track_growth_over_ten_times_the_points": (
            "{}: peak memory over that at a tenth of the size",
            "×",
        ),
    },
    "choice": {
        "choice.Costs.track_one_area_over_one_transformation": (
            "points in one area, over one fixed transformation",
            "×",
        ),
        "choice.Costs.track_building_over_pyproj": ("building for {} ({}), over pyproj", "×"),
    },
    "pipelines": {
        "pipelines.Geometries.track_times_geopandas": ("{}: times as fast as GeoPandas", "×"),
        "pipelines.PlainCalls.track_two_columns_over_three": ("time of N×2 over N×3", "×"),
        "pipelines.PlainCalls.track_time_with_the_checks_on_names_over_without": (
            "time with the checks on names over without",
            "×",
        ),
        "pipelines.Stream.track_peak_memory": (
            "peak memory of 100 million rows from DuckDB",
            " MB",
        ),
    },
    "cluster": {
        "cluster.Cluster.track_million_points_per_second": ("million points a second", ""),
        "cluster.Cluster.track_peak_worker_memory": ("a worker's peak memory", " MB"),
    },
}


def run_asv(names):
    """The values of each benchmark, by its name and then by its parameters."""
    commit = subprocess.check_output(["git", "rev-parse", "HEAD"], cwd=ROOT, text=True).strip()
    run = ["run", "--python=same", "--show-stderr", "--set-commit-hash", commit]
    run += ["--bench", f"^({'|'.join(map(re.escape, names))})"]
    asv = [sys.executable, "-m", "asv"]
    subprocess.run([*asv, "machine", "--yes"], cwd=ROOT, check=True, stdout=subprocess.DEVNULL)
    subprocess.run([*asv, *run], cwd=ROOT, check=True)
    newest = max(ROOT.glob(".asv/results/*/*-existing*.json"), key=os.path.getmtime)
    results, found = json.loads(newest.read_text())["results"], {}
    for name in names:
        values, params, *_ = results[name]
        keys = (tuple(p.strip("'") for p in key) for key in itertools.product(*params))
        found[name] = dict(zip(keys, values or [], strict=False))
    return found


def run_races(only):
    """For each job, its figures on one thread and on two. Both meet the same runs of the peers."""
    sys.path.insert(0, str(ROOT))
    folder = json.loads((ROOT / "asv.conf.json").read_text())["benchmark_dir"]
    package, rows = folder.replace("/", "."), {}
    for module in pkgutil.iter_modules([str(ROOT / folder)]):
        importlib.import_module(f"{package}.{module.name}")
    race = sys.modules[f"{package}._race"]
    for group in race._Races.__subclasses__():
        for job, make in group.races.items():
            if re.search(only, f"{group.__name__}.{job}"):
                contest = make(race.POINTS)
                contest.ours(1)
                rows[job] = [figure(value, "×") for value in contest.speedups([1, 2])]
                print(job, *rows[job], flush=True)
    return rows


def table(header, rows, text_columns=1):
    rule = ["---"] * text_columns + ["--:"] * (len(header) - text_columns)
    return "\n".join(f"| {' | '.join(row)} |" for row in [header, rule, *rows])


def figure(value, unit):
    return f"{value:.{0 if value >= 20 else 1 if value >= 3 else 2}f}{unit}"


def merge(text, rows, text_columns=1):
    """The table `text`, with `rows` in the columns of this kind of processor."""
    cells = [[cell.strip() for cell in line.split("|")[1:-1]] for line in text.splitlines()]
    header, merged = cells[0], {row[0]: row for row in cells[2:]}
    ours = [i for i, name in enumerate(header) if name.startswith(KIND)]
    for label, values in rows.items():
        row = merged.setdefault(label, [label, *["–"] * (len(header) - 1)])
        for i, value in zip(ours, values, strict=True):
            row[i] = value
    return table(header, merged.values(), text_columns)


def figures(results, wanted):
    return {
        wording.format(*key): [figure(value, unit)]
        for name, (wording, unit) in wanted.items()
        for key, value in results.get(name, {}).items()
        if value is not None and not math.isnan(value)
    }


def plot_scripts(seconds):
    from matplotlib.figure import Figure

    picture = Figure((6.4, 3.8), layout="constrained")
    axes = picture.subplots()
    for library in dict.fromkeys(library for library, _ in seconds):
        curve = [(int(size), value) for (name, size), value in seconds.items() if name == library]
        axes.loglog(*zip(*curve, strict=True), marker="o", label=library)
    axes.set(xlabel="points", ylabel="seconds", title=f"A whole script, ECEF to UTM ({KIND})")
    axes.yaxis.set_major_formatter("{x:g}")
    axes.tick_params(which="minor", labelleft=False)
    axes.set_ylim(bottom=0.1)
    axes.grid(alpha=0.3)
    axes.legend()
    picture.savefig(ROOT / "docs" / "script-time.png", dpi=110)


def method_rows():
    """For each method and peer, fastest first: its time, and its largest error in each band."""
    speed = gc.compare(count=4_000_000, plot=ROOT / "docs" / "comparison.png")
    rows = {row["name"]: [f"{row['ns_per_point']:.1f}"] for row in speed.to_dicts()}
    for band in BANDS:
        for row in gc.compare(band=band, count=200_000).to_dicts():
            gaps = r"\*" if row["no_result"] and row["max_error_m"] else ""
            rows[row["name"]].append(length(row["max_error_m"]) + gaps)
    return rows


def sources():
    rows = [
        [
            f"`{m.name}`",
            m.citation,
            m.domain,
            f"`{m.same_as}`" if m.same_as else "",
            str(m.iterations or ""),
        ]
        for m in gc.METHODS.values()
    ]
    return table(["Method", "Source", "Domain", "Same steps as", "Steps"], rows, 4)


def machine():
    names = ["numba", "numpy", "polars", *PEERS]
    return {
        "Cores": [f"{os.cpu_count()} of LLVM's type `{get_host_cpu_name()}`"],
        "System": [f"{platform.system()}, Python {platform.python_version()}"],
        "Versions": [", ".join(f"{name} {version(name)}" for name in names)],
    }


def rewrite(name, change):
    """Pass through `change` what stands between <!-- name --> and <!-- /name -->."""
    marked = re.compile(rf"(?s)(?<=<!-- {name} -->\n).*?(?=\n<!-- /{name} -->)")
    for page in [ROOT / "README.md", *ROOT.glob("docs/*.md")]:
        page.write_text(marked.sub(lambda old: change(old[0]), page.read_text("utf-8")), "utf-8")


def write_races(only):
    rows = run_races(only)
    rewrite("races", lambda old: merge(old, rows))
    few = {job: rows[job] for job in HEADLINES if job in rows}
    rewrite("headline-races", lambda old: merge(old, few))


def write_methods():
    rows = method_rows()
    header = [f"ns per point, {KIND}", *(f"Error, {band}" for band in BANDS)]
    every = [[name if name in PEERS else f"`{name}`", *row] for name, row in rows.items()]
    few = [["**geoconv**", *rows["auto"]], *(row for row in every if row[0] in PEERS)]
    rewrite("methods", lambda _: table(["Method or peer", *header], every))
    rewrite("headline", lambda _: table(["ECEF to geodetic", *header], few))
    rewrite("sources", lambda _: sources())


def write_figures(name, only):
    names = [*FIGURES[name], *[CURVE] * (name == "start")]
    if names := [each for each in names if re.search(only, each)]:
        results = run_asv(names)
        rows = figures(results, FIGURES[name])
        rewrite(name, lambda old: merge(old, rows))
        few = {label: row for label, row in rows.items() if label.endswith("over pyproj")}
        rewrite(f"headline-{name}", lambda old: merge(old, few))
        for label, (value,) in rows.items():
            print(label, value)
        if results.get(CURVE):
            plot_scripts(results[CURVE])
            rewrite("curve", lambda _: "![A whole script's time by its size](script-time.png)")


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("tables", nargs="+", choices=["races", "methods", *FIGURES])
    parser.add_argument("--only", default="", help="a pattern for the benchmarks' names")
    parser.add_argument("--turns", type=int, default=5, help="fewer are quicker, and noisier")
    arguments = parser.parse_args()
    if KIND is None:
        parser.error("the docs have columns only for processors with AVX2 or AVX-512")
    os.environ.pop("GEOCONV_BENCH_QUICK", None)  # whose figures mean nothing
    os.environ["GEOCONV_BENCH_TURNS"] = str(arguments.turns)
    # The checkout's code is then what an install would ship.
    subprocess.run([sys.executable, ROOT / "scripts" / "precompile.py"], check=True)
    for name in arguments.tables:
        if name == "races":
            write_races(arguments.only)
        elif name == "methods":
            write_methods()
        else:
            write_figures(name, arguments.only)
    rewrite("machine", lambda old: merge(old, machine(), 3))


if __name__ == "__main__":
    main()
