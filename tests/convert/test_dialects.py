"""One clean table, written in seeded mixes of the dialects that people use."""

import csv
import io
import random

import numpy as np
import pytest

import geoconv as gc
from tests.files import assert_close, write

NAMES = [("lat", "lon", "h"), ("Latitude", "Longitude", "Height"), ("Breite", "Länge", "Höhe")]
NAMES += [("LAT", "LONG", "Ell_Height"), ("Latitud", "Longitud", "Altura")]


def clean_table(rng):
    """Angles in whole hundredths of a second, so that every dialect can spell them."""
    reach = rng.choice([1, 89])  # under a degree, only "-0" holds the sign
    angles = [[rng.randint(-r * 360000, r * 360000) for r in (reach, 2 * reach)] for _ in range(6)]
    return [(*pair, rng.randint(-400, 880000) / 100) for pair in angles]


def angle_columns(style, name, letters, hundredths, number):
    """Each column as its header and its cells."""
    size = [abs(each) for each in hundredths]
    sides = [letters[each < 0] for each in hundredths]
    minus = ["-" * (each < 0) for each in hundredths]
    d, m = [each // 360000 for each in size], [each // 6000 % 60 for each in size]
    s = [number(f"{each % 6000 / 100:05.2f}") for each in size]
    decimal = [number(f"{each / 360000:.13f}") for each in size]

    def spelled(form, *parts):
        return [form.format(*row) for row in zip(*parts, strict=True)]

    sixtieths = [(f"{name}_min", spelled("{}", m)), (f"{name}_sec", s)]
    width = 2 if letters == "NS" else 3
    return {
        "signed": [(name, spelled("{}{}", minus, decimal))],
        "lettered": [(name, spelled("{}{}", decimal, sides))],
        "letter apart": [(name, decimal), (f"{name}_hem", sides)],
        "marks": [(name, spelled("{}°{}'{}\"{}", d, m, s, sides))],
        "colons": [(name, spelled("{}{}:{:02}:{}", minus, d, m, s))],
        "packed": [(name, spelled(f"{{:0{width}}}{{:02}}{{}}{{}}", d, m, s, sides))],
        "apart": [(f"{name}_deg", spelled("{}{}", minus, d)), *sixtieths],
        "all apart": [(f"{name}_deg", spelled("{}", d)), *sixtieths, (f"{name}_dir", sides)],
    }[style]


def written(rng, rows):
    between = rng.choice(",;\t| ")
    mark = rng.choice("." if between == "," else ".,")
    group = rng.choice(["", "", "'", ",."[mark == ","], *" " * (between != " ")])

    def number(text):
        return text.translate({ord("."): mark, ord(","): group})

    lat, lon, h = rng.choice(NAMES)
    style = rng.choice(
        ["signed", "lettered", "letter apart", "marks", "colons", "packed", "apart", "all apart"]
    )
    groups = [
        angle_columns(style, name, letters, [row[axis] for row in rows], number)
        for axis, (name, letters) in enumerate([(lat, "NS"), (lon, "EW")])
    ]
    unit, place = rng.choice(["m", "ft"]), rng.choice(["header", "row", "cell", "column"])
    heights = [number(f"{row[2] / (0.3048 if unit == 'ft' else 1):,.9f}") for row in rows]
    groups.append(
        {
            "header": [(f"{h}({unit})", heights)],
            "row": [(h, heights)],
            "cell": [(h, [each + unit for each in heights])],
            "column": [(h, heights), (f"{h}_unit", [unit] * len(rows))],
        }[place]
    )
    groups.append([("name", [rng.choice(["P", "#", "Müller"]) + str(n) for n in range(len(rows))])])
    rng.shuffle(groups)
    columns = [column for each in groups for column in each]
    lines = [[name for name, _ in columns], *zip(*(cells for _, cells in columns), strict=True)]
    if place == "row":
        lines.insert(1, [f"[{unit}]" if name == h else "[-]" for name in lines[0]])
    end, buffer = rng.choice(["\n", "\r\n"]), io.StringIO()
    quoting = (
        rng.choice([csv.QUOTE_MINIMAL, csv.QUOTE_ALL]) if between != " " else csv.QUOTE_MINIMAL
    )
    csv.writer(buffer, delimiter=between, lineterminator=end, quoting=quoting).writerows(lines)
    text = rng.choice(["{}", "Survey of 2024" + end + "{}", f"```{end}{{}}```{end}", "{}" + end])
    text = text.format(buffer.getvalue())
    return rng.choice([text, text.rstrip()]).encode(
        rng.choice(["utf-8", "utf-8-sig", "cp1252", "utf-16"])
    )


@pytest.mark.parametrize("seed", range(8))
def test_any_mix_of_dialects_gives_the_clean_result(seed):
    rng = random.Random(seed)
    for _ in range(25):
        rows = clean_table(rng)
        write("in.txt", content := written(rng, rows))
        print(content.decode("utf-16" if content[0] == 255 else "latin-1"))
        frame = gc.read_file("in.txt", to="geodetic")
        assert sorted(frame.columns) == ["h", "lat", "lon", "name"]
        assert_close(frame.select("lat", "lon", "h"), np.divide(rows, [360000, 360000, 1]), 1e-9)
