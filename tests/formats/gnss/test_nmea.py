"""Which sentences of an NMEA log give rows, and how those are dated."""

import datetime

import numpy as np
import pytest

import geoconv as gc
from tests.files import assert_close, points, table, write, write_geoid
from tests.formats.gnss.test_gnss import sentence

HERE = "4724.0000,N,00830.0000,E"


def gga(time, heights="100.0,M,47.0,M", quality=1):
    return sentence(f"GNGGA,{time},{HERE},{quality},10,0.9,{heights},,")


def rmc(time, date="010524", status="A", talker="GN"):
    return sentence(f"{talker}RMC,{time},{status},{HERE},0.0,0.0,{date},,,D")


def gns(time, modes="ARNN", talker="GN"):
    return sentence(f"{talker}GNS,{time},{HERE},{modes},11,0.8,200.0,47.0,1.5,0042,V")


def gll(time, status="A"):
    return sentence(f"GNGLL,{HERE},{time},{status},A")


def read(geoconv, *sentences, flags=""):
    result = geoconv(f"convert - - --to geodetic {flags}", stdin="".join(sentences))
    return table(result), result.stderr


def test_each_epoch_takes_its_best_sentence(geoconv):
    columns, said = read(
        geoconv,
        *(rmc("120000"), gns("120000.20"), gga("120000.20"), gll("120000.200")),
        *(rmc("120001"), gns("120001"), gns("120001", talker="GP"), gll("120001")),
        *(gll("120002"), rmc("120002"), rmc("120002", talker="GP")),
        *(gll("120003"), gll("120004", "V"), gns("120005", "NN"), rmc("120006", status="V")),
    )
    assert columns["time"] == ["12:00:00.20", *(f"12:00:0{n}" for n in range(1, 7))]
    assert columns["lat"] == ["47.4"] * 4 + [""] * 3
    assert columns["h"] == ["147.0", "247.0"] + [""] * 5
    assert columns["quality"] == ["1", "4", "2", "1", "0", "0", "0"]
    assert [columns[n][1] for n in ("satellites", "age", "station")] == ["11", "1.5", "0042"]
    assert "2 of its fixes have no height" in said
    assert "warning" not in said


@pytest.mark.parametrize(
    ("sentences", "rows"),
    [
        ([gga("120000"), rmc("115959"), gga("120001"), rmc("120000")], 3),
        ([rmc("120000")] * 5, 5),
        ([rmc(f"120000.{n}") for n in range(10)] + [gga("120000.9")], 10),
        ([gga("120000"), sentence(f"GPGLL,{HERE}"), sentence("PGRMC,A,1,2,3,4,5,6,7,8,9")], 1),
        ([sentence(f"GPGLL,{HERE}")] * 2, 2),
        ([gga("120000"), rmc("120000").replace("120", "130"), gga("120001")], 2),
        (["# as in " + gga("120000"), gga("120001")], 1),
    ],
    ids=["late", "whole-seconds", "tenths", "timeless", "only-timeless", "damaged", "comment"],
)
def test_rows(geoconv, sentences, rows):
    assert read(geoconv, *sentences)[0]["lat"] == ["47.4"] * rows


def test_a_damaged_sentence_that_stands_alone_is_a_bad_row(geoconv):
    text = rmc("120000") + rmc("120001").replace("4724", "4725") + rmc("120002")
    assert "line 2: cannot read the RMC" in geoconv("convert - - --to utm", 1, text).stderr


@pytest.mark.parametrize(
    ("sentences", "days"),
    [
        ([rmc("000001", "060180", "V"), gga("120000"), rmc("120000")], [1, 1]),
        ([gga("100000"), rmc("100000"), gga("100001"), rmc("100001", "030524")], [1, 3]),
        ([gga("100000"), rmc("100000"), gga("090000"), rmc("090001", "070524")], [1, 7, 7]),
        (
            [rmc("020000"), *(gga(f"{h % 24:02}0000") for h in range(9, 50, 8))],
            [1] * 3 + [2] * 3 + [3],
        ),
        ([gga("235960"), gga("000000"), rmc("000000", "020524")], [1, 2]),
        ([rmc("130000"), gga("000003", quality=0), gga("130001")], [1, 2, 1]),
        ([gga("120000", quality=0), sentence("GPZDA,120000,06,01,1980,,"), rmc("120009")], [1, 1]),
        ([rmc("120000", "310424"), rmc("120001")], [1, 1]),
    ],
    ids=["void", "gap", "longer-gap", "days", "leap", "void-clock", "void-zda", "no-such-day"],
)
def test_dates(geoconv, sentences, days):
    found = read(geoconv, *sentences)[0]["date"]
    if "060180" in sentences[0]:
        found, days = found[1:], days[1:]
    assert found == [f"2024-05-{day:02}" for day in days]


def test_binary_between_sentences(geoconv):
    junk = b"\xb5b\x01\x07\x04\0\0#\n#\x01$\xff*\r\x02"
    write("in.ubx", b"".join(junk + gga(f"12000{n}").encode() for n in range(3)))
    assert_close(points(geoconv("convert in.ubx - --to geodetic"), "h"), [[147]] * 3)


def test_a_last_sentence_that_is_cut_short_is_left_out(geoconv):
    last = gga("120001").rstrip()
    for end in (*range(7, len(last) - 6, 9), *range(len(last) - 6, len(last))):
        columns, said = read(geoconv, gga("120000"), last[:end])
        assert columns["time"] == ["12:00:00"]
        assert "note: left out its last sentence" in said


@pytest.mark.parametrize(("separation", "h"), [("", ""), ("0.0", "100.0")])
def test_a_separation_that_says_nothing(geoconv, separation, h):
    text = gga("120000", f"100.0,M,{separation},M")
    columns, said = read(geoconv, text, flags="-q")
    assert columns["h"] == [h]
    assert "separation" in said
    assert "--from-geoid" in said
    write_geoid("geoid.gtx", 12)
    columns, said = read(geoconv, text, flags="-q --from-geoid geoid.gtx")
    assert (columns["h"], said) == (["112.0"], "")
    assert not read(geoconv, text, gga("120001"), flags="-q")[1]


@pytest.mark.parametrize("seed", range(3))
def test_any_mix_of_sentences_gives_each_epoch_once(small_batches, seed):
    rng = np.random.default_rng(seed)
    time, lines, times, heights = datetime.datetime(2023, 12, 31, 23), [], [], []
    for _ in range(300):
        gap = rng.random() < 0.03
        time += datetime.timedelta(seconds=int(rng.integers(1, 300_000 if gap else 30)))
        clock = f"{time:%H%M%S}.00"
        kinds = {
            147.0: gga(clock),
            247.0: gns(clock),
            None: gll(clock),
        }
        sent = [h for h in kinds if rng.random() < 0.6]
        epoch = [*(kinds[h] for h in sent), rmc(clock, f"{time:%d%m%y}")]
        lines += [*rng.permutation(epoch), sentence("GPGSV,1,1,01,05,10,100,40")]
        times.append(time)
        heights.append([*sent, None][0])
    write("in.nmea", "".join(lines))
    frame = gc.read_file("in.nmea")
    assert frame["time"].to_list() == times
    assert frame["h"].to_list() == heights
