"""Measure this checkout, and rewrite the tables and plots in the README and the docs.

Run it on an idle machine, in an environment with `pip install -e ".[dev]"`. It takes about twenty
minutes. An argument, a regular expression, narrows the benchmarks that are measured anew.
"""

import itertools
import json
import math
import os
import platform
import re
import subprocess
import sys
from importlib.metadata import version
from pathlib import Path

import geoconv as gc
from geoconv._compare.entries import PEERS
from geoconv._compare.plots import length
from geoconv._engine.cache import target

ROOT = Path(__file__).parent.parent
BANDS = ("terrestrial", "orbit", "deep")
RACE = "track_times_the_fastest_peer"
HEADLINES = ("ECEF to geodetic", "geodetic to ECEF", "to UTM", "from UTM", "geodetic, ECEF, ")
# For each table, the benchmarks in it, the wording of each row, and the form of its figure.
FIGURES = {
    "overheads": {
        "ecef.Overheads.track_two_threads_over_a_copy": ("two threads, over `array.copy()`", "×"),
        "ecef.Overheads.track_one_point_over_pyerfa": ("one point a call, over `erfa.gc2gd`", "×"),
        "ecef.Overheads.track_start_over_bare_numba": (
            "a new process and one point, over `import numba` and one cached `njit` call",
            "×",
        ),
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
    "cluster": {
        "cluster.Cluster.track_million_points_per_second": ("million points a second", ""),
        "cluster.Cluster.track_peak_worker_memory": ("a worker's peak memory", " MB"),
    },
}


def run_asv(pattern):
    """The latest value of each benchmark, by its name and then by its parameters."""
    commit = subprocess.check_output(["git", "rev-parse", "HEAD"], cwd=ROOT, text=True).strip()
    wanted = rf"^(?!methods\.)(?=.*track_).*({pattern})"
    run = ["run", "--python=same", "--show-stderr", "--set-commit-hash", commit, "--bench", wanted]
    for arguments in (["machine", "--yes"], run):
        subprocess.run([sys.executable, "-m", "asv", *arguments], cwd=ROOT, check=True)
    found = {}
    for file in sorted(ROOT.glob(".asv/results/*/*-existing*.json"), key=os.path.getmtime):
        for name, (values, params, *_) in json.loads(file.read_text())["results"].items():
            keys = (tuple(p.strip("'") for p in key) for key in itertools.product(*params))
            found[name] = dict(zip(keys, values, strict=True))
    return found


def table(header, rows, text_columns=1):
    rule = ["---"] * text_columns + ["--:"] * (len(header) - text_columns)
    return "\n".join(f"| {' | '.join(row)} |" for row in [header, rule, *rows])


def figure(value, unit):
    if value is None or math.isnan(value):
        return "not measured"
    return f"{value:.{0 if value >= 20 else 1 if value >= 3 else 2}f}{unit}"


def races(results, jobs=("",)):
    modules = ["ecef.Ecef", "projections.Projections", "datums.Datums", "local.LocalFrames"]
    rows = [
        [job, *(figure(values[job, threads], "×") for threads in "12")]
        for values in (results[f"{module}.{RACE}"] for module in [*modules, "local.Angles"])
        for job in dict.fromkeys(job for job, _ in values)
        if job.startswith(jobs) and (jobs == ("",) or "each point" not in job)
    ]
    return table(["Times as fast as the fastest peer", "One thread", "Two threads"], rows)


def figures(results, wanted):
    rows = [
        [wording.format(*key), figure(value, unit)]
        for name, (wording, unit) in wanted.items()
        for key, value in results[name].items()
    ]
    return table(["Measure", "Figure"], rows)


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
    versions = ", ".join(f"{name} {version(name)}" for name in names)
    vectors = "AVX-512" if "+avx512f" in target()[2] else "no AVX-512"
    return (
        f"The machine has {os.cpu_count()} cores of type `{target()[1]}`, with {vectors}, and runs "
        f"{platform.system()} and Python {platform.python_version()}.\nVersions: {versions}."
    )


def rewrite(blocks):
    """Replace what stands between <!-- name --> and <!-- /name -->."""
    for page in [ROOT / "README.md", *ROOT.glob("docs/*.md")]:
        text = re.sub(
            r"(?s)<!-- (\w+) -->.*?<!-- /\1 -->",
            lambda mark: f"<!-- {mark[1]} -->\n{blocks[mark[1]]}\n<!-- /{mark[1]} -->",
            page.read_text("utf-8"),
        )
        page.write_text(text, "utf-8")


def main(pattern=""):
    results, rows = run_asv(pattern), method_rows()
    header = ["ns per point", *(f"Error, {band}" for band in BANDS)]
    every = [[name if name in PEERS else f"`{name}`", *row] for name, row in rows.items()]
    few = [["**geoconv**", *rows["auto"]], *(row for row in every if row[0] in PEERS)]
    blocks = {name: figures(results, wanted) for name, wanted in FIGURES.items()}
    blocks |= {"machine": machine(), "races": races(results), "sources": sources()}
    blocks["methods"] = table(["Method or peer", *header], every)
    blocks["headline"] = (
        f"{table(['ECEF to geodetic', *header], few)}\n\n{races(results, HEADLINES)}"
    )
    rewrite(blocks)


if __name__ == "__main__":
    main(*sys.argv[1:])
