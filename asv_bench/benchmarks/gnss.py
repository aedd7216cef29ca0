"""The GNSS formats as whole processes, beside plain CSV and Parquet."""

import functools
import os
import sys
from pathlib import Path

import numpy as np

import geoconv as gc

from ._race import QUICK
from .files import run

FIXES = 2_000 if QUICK else 1_000_000
BLOCK = 1_000 if QUICK else 100_000
SMALL = 100_000 if QUICK else 40_000_000  # enough chunks to fill the stream
RUNS = 1 if QUICK else 3
TEXTS = ["nmea", "pos", "sp3", "dms", "ubx"]
STREAMED = ["nmea", "pos", "sp3", "ubx", "sbet", "mrk", "gnsslogger", "pride"]


def track():
    """A random walk at one fix a second, as rows of time, lat, lon and h."""
    steps = np.random.default_rng(1).normal(0, [1e-5, 1e-5, 0.02], (BLOCK, 3))
    return np.c_[np.arange(BLOCK), steps.cumsum(axis=0) + np.array([47.4, 8.5, 500])]


def lines(template, *columns):
    rows = zip(*(np.asarray(column).tolist() for column in columns), strict=True)
    return "".join(template.format(*row) for row in rows).encode()


def clock(seconds):
    whole = seconds.astype(int)
    return whole // 86400 + 1, whole // 3600 % 24, whole // 60 % 60, whole % 60


def nmea(time, lat, lon, h):
    """GGA and RMC, which leave the least to be skipped."""
    when, place = "{1:02}{2:02}{3:02}.00,", "{4:012.7f},N,{5:013.7f},E,"
    gga = "$GNGGA," + when + place + "4,12,0.6,{6:.3f},M,47.312,M,1.0,0001*XX\r\n"
    rmc = "$GNRMC," + when + "A," + place + "0.013,12.5,{0:02}0524,,,R,V*XX\r\n"
    packed = (100 * np.floor(angle) + angle % 1 * 60 for angle in (lat, lon))
    codes = np.frombuffer(lines(gga + rmc, *clock(time), *packed, h), np.uint8).copy()
    starts, stars = np.flatnonzero(codes == ord("$")) + 1, np.flatnonzero(codes == ord("*"))
    running = np.bitwise_xor.accumulate(codes)
    sums, digits = running[stars - 1] ^ running[starts - 1], np.array([*b"0123456789ABCDEF"])
    codes[stars + 1], codes[stars + 2] = digits[sums >> 4], digits[sums & 15]
    return b"", codes.tobytes(), b""


def pos(time, *llh):
    header = (
        b"% (lat/lon/height=WGS84/ellipsoidal)\n%  GPST latitude(deg) longitude(deg) height(m) Q ns"
        b" sdn(m) sde(m) sdu(m) sdne(m) sdeu(m) sdun(m) age(s) ratio\n"
    )
    row = "2024/05/{:02} {:02}:{:02}:{:02}.000 {:14.9f} {:14.9f} {:10.4f}   1  12   0.0041   0.0049"
    row += "   0.0093   0.0031  -0.0012  -0.0023   0.03    7.9\r\n"
    return header, lines(row, *clock(time), *llh), b""


def sp3(time, *llh):
    """Fifty satellites an epoch."""
    epoch = "*  2024  5 {:2} {:2} {:2} {:2}.00000000\n"
    epoch += "".join(f"PG{n + 1:02}" + "{:14.6f}" * 3 + "    425.400822\n" for n in range(50))
    xyz = gc.geodetic_to_ecef(np.transpose(llh)).reshape(-1, 150) * 4e-3
    header = b"#dP2024  5  1  0  0  0.00000000    2000 ORBIT IGS20 HLM  IGS\n%c G  cc GPS\n"
    return header, lines(epoch, *clock(time[::50]), *xyz.T), b"EOF\n"


def dms(time, lat, lon, h):
    ticks = [(angle * 3.6e8).astype(int) for angle in (lat, lon)]
    parts = [p for t in ticks for p in (t // 360_000_000, t // 6_000_000 % 60, t % 6e6 / 1e5)]
    row = "{}°{:02}′{:08.5f}″N,{}°{:02}′{:08.5f}″E,{:.4f}\n"
    return b"lat,lon,h\n", lines(row, *parts, h), b""


def csv(time, *llh):
    return b"lat,lon,h\n", lines("{:.9f},{:.9f},{:.4f}\n", *llh), b""


def mrk(time, *llh):
    row = "1\t{:.6f}\t[2312]\t    10,N\t   -20,E\t   150,V\t{:.8f},Lat\t{:.8f},Lon\t{:.3f},Ellh\t"
    return b"", lines(row + "0.010000, 0.011000, 0.020000\t50,Q\n", time, *llh), b""


def gnsslogger(time, *llh):
    header = b"# Fix,Provider,Latitude,Longitude,Altitude,Speed,Accuracy,(UTC)TimeInMs\n"
    row = "Fix,gps,{:.7f},{:.7f},{:.6f},0.000000,3.000000,{:.0f}\n"
    return header, lines(row, *llh, 1714564800000 + 1000 * time), b""


def pride(time, *llh):
    row = "60431{:10.2f}  {:14.4f}{:14.4f}{:14.4f}{:17.11f}{:17.11f}{:14.4f}"
    row += "     16 08 03 05 00 00 00   1.48\n"
    xyz = gc.geodetic_to_ecef(np.transpose(llh)).T
    return b"END OF HEADER\n* Mjd Sod X Y Z\n", lines(row, time, *xyz, *llh), b""


def ubx(time, lat, lon, h):
    """NAV-PVT alone, which leaves nothing to be skipped."""
    words = np.zeros((len(time), 23), "<i4")
    words[:, 0], words[:, 5], words[:, 19] = time * 1000, 0x15008303, 125
    words[:, 6:10] = np.c_[lon * 1e7, lat * 1e7, h * 1e3, h * 1e3 - 47312]
    words[:, 10:15] = np.random.default_rng(2).integers(10, 2000, (len(time), 5))
    payload = words.view(np.uint8)
    payload[:, 4:7], payload[:, 7:11], payload[:, 11] = [232, 7, 5], np.transpose(clock(time)), 7
    body = np.c_[np.tile([1, 7, 92, 0], (len(time), 1)).astype(np.uint8), payload]
    running = body.cumsum(axis=1, dtype=np.uint8)
    sync = np.tile(np.array([0xB5, 0x62], np.uint8), (len(time), 1))
    return (
        b"",
        np.c_[sync, body, running[:, -1], running.sum(axis=1, dtype=np.uint8)].tobytes(),
        b"",
    )


def sbet(time, lat, lon, h):
    motion = np.random.default_rng(2).uniform(-1, 1, (len(time), 13))
    return b"", np.c_[1 + time, np.radians(lat), np.radians(lon), h, motion].tobytes(), b""


@functools.cache
def parts(name):
    return globals()[name](*track().T)


def write(name, fixes):
    header, block, footer = parts(name)
    with Path(f"in.{name}").open("wb") as file:
        file.writelines([header, *[block] * (fixes // BLOCK), footer])


def command(name, suffix):
    target = "geodetic" if name in ("sp3", "pride") else "ecef"
    line = f"-m geoconv convert in.{name} out.{suffix} --to {target} --quiet"
    return [sys.executable, *line.split()]


def seconds(names, suffix):
    """The least time of each. They take turns, after one that warms the caches."""
    run(command(names[0], suffix))
    turns = [[run(command(name, suffix))[0] for name in names] for _ in range(RUNS)]
    return dict(zip(names, np.min(turns, axis=0).tolist(), strict=True))


def clear():
    for path in Path().glob("in.*"):
        path.unlink()


def time_ratios():
    """Over plain CSV's for each byte. SBET's is over that of a Parquet file with its columns."""
    for name in ("csv", *TEXTS, "sbet"):
        write(name, FIXES)
    taken = seconds(["sp3", "csv", *(name for name in TEXTS if name != "sp3")], "csv")
    each_byte = {name: taken[name] / Path(f"in.{name}").stat().st_size for name in taken}
    ratios = {name: each_byte[name] / each_byte["csv"] for name in TEXTS}
    gc.read_file("in.sbet").write_parquet("in.parquet")
    taken = seconds(["sbet", "parquet"], "parquet")
    clear()
    return ratios | {"sbet": taken["sbet"] / taken["parquet"]}


def peaks(name):
    """In bytes, for a file of about `SMALL` bytes and for one ten times as long."""
    write(name, BLOCK)
    few, found = BLOCK * max(1, round(SMALL / Path(f"in.{name}").stat().st_size)), []
    for fixes in (few, few * 10):
        write(name, fixes)
        found.append(run(command(name, "csv"))[1])
    clear()
    return found


class Time:
    params = ([*TEXTS, "sbet"],)
    param_names = ("format",)
    timeout = 1800

    def setup_cache(self):
        if os.name != "posix":
            raise NotImplementedError  # which asv takes as a skip
        return time_ratios()

    def track_time_over_the_plain_format(self, ratios, name):
        return ratios[name]

    track_time_over_the_plain_format.unit = "ratio"


class Memory:
    params = (STREAMED[:1] if QUICK else STREAMED,)
    param_names = ("format",)
    timeout = 1800

    def setup_cache(self):
        if os.name != "posix":
            raise NotImplementedError
        return {name: peaks(name) for name in self.params[0]}

    def track_peak(self, found, name):
        return found[name][1] / 1e6

    def track_growth_over_ten_times_the_fixes(self, found, name):
        return found[name][1] / found[name][0]

    track_peak.unit = "MB"
    track_growth_over_ten_times_the_fixes.unit = "ratio"
