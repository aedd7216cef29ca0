"""A small file in each format that field equipment and processing software write."""

import struct

import numpy as np

from tests.files import by_proj

LLH = [47.4, -8.5, 500.25]
XYZ = by_proj(4979, 4978, [LLH])[0]
_TAIL = "   1  12   0.0100   0.0100   0.0200   0.0000  -0.0010   0.0000   1.00  999.9\n"
_NOON = "2024/05/01 12:00:00.000"
_METRES = "{:15.4f}{:15.4f}{:15.4f}"
EMLID = {
    "llh": f"{_NOON}   47.400000000   -8.500000000   500.2500{_TAIL}",
    "dms": f"{_NOON}   47 24 00.00000   -8 30 00.00000   500.2500{_TAIL}",
    "xyz": _NOON + _METRES.format(*XYZ) + _TAIL,
    "week": "2312 302400.000" + _METRES.format(*XYZ) + _TAIL,
    "enu": _NOON + _METRES.format(0, 0, 0.25) + _TAIL,
}
MRK = (
    "1\t302400.125000\t[2312]\t    10,N\t   -20,E\t   150,V\t47.40000000,Lat\t-8.50000000,Lon\t"
    "500.250,Ellh\t0.010000, 0.011000, 0.020000\t50,Q\n"
    "2\t-259200.000000\t[-522]\t     0,N\t     0,E\t     0,V\t0.00000000,Lat\t0.00000000,Lon\t"
    "0.000,Ellh\t0.000000, 0.000000, 0.000000\t0,Q\n"
)
OLD_LOGGER = """\
#
# Version: 1.4.0.0, Platform: N
# Raw,ElapsedRealtimeMillis,TimeNanos
# Fix,Provider,Latitude,Longitude,Altitude,Speed,Accuracy,(UTC)TimeInMs
#
Raw,72065126,72076939000000
Fix,gps,47.400000,-8.500000,500.250000,0.000000,3.000000,1714564800125
Fix,network,47.400000,-8.500000,0.000000,0.000000,30.000000,1714564801000
"""
NEW_LOGGER = """\
# Version: v3.0.6.4 Platform: 14
# Fix,Provider,LatitudeDegrees,LongitudeDegrees,AltitudeMeters,SpeedMps,AccuracyMeters,\
BearingDegrees,UnixTimeMillis,elapsedRealtimeNanos,MockLocation,SolutionType
NMEA,$GPGGA,120000,0100.0,N,00100.0,E,1,24,0.4,51.9,M,-28.4,M,,,1714564800125
Fix,GPS,47.4,-8.5,500.25,0.0,4.2,,1714564800125,9007199254740993,0,
Status,1714564800125,30,0
"""
_STATION = "{:3}  {:16}{:15.5f}{:15.5f}{:15.5f}    {:5}  {}\n"
CRD = (
    "A weekly solution                                                23-MAY-24 07:05\n"
    f"{'-' * 80}\n"
    "LOCAL GEODETIC DATUM: IGS20             EPOCH: 2024-07-02 00:00:00\n\n"
    "NUM  STATION NAME           X (M)          Y (M)          Z (M)     FLAG     SYSTEM\n\n"
    + _STATION.format(1, "0007 10337M001", *XYZ, "A", "G E")
    + _STATION.format(2, "BBBB", *XYZ, "", "G")
    + _STATION.format(3, "CCCC", 0, 0, 0, "", "")
    + "\nA remark of 2024\n"
)
_EPOCH = "{:5}{:10.2f}{:>2}{:14.4f}{:14.4f}{:14.4f}{:17.11f}{:17.11f}{:14.4f}{:7} 08 03 05 00 00 00"
KIN = (
    f"{'abcd':60}STATION\n{'':60}END OF HEADER\n"
    "* Mjd       Sod      X      Y      Z   Latitude   Longitude   Height   Nsat/GREC2C3J   PDOP\n"
    + (_EPOCH.format(60431, 43200.25, "", *XYZ, *LLH, 16) + "   1.48\n")
    + (_EPOCH.format(60431, 43230, "*", *XYZ, *LLH, 4) + "*******\n")
)
CSRS = """\
HDR GRP CANADIAN GEODETIC SURVEY, SURVEYOR GENERAL BRANCH, NATURAL RESOURCES CANADA
HDR TEL 000-000-0000
NOTE: Estimated positions are at the epoch of data
DIR FRAME  STN  DAYofYEAR YEAR-MM-DD HR:MN:SS.SS NSV DLAT(m) DLON(m) DHGT(m) SDLAT(95%) \
LATDD LATMN    LATSS LONDD LONMN    LONSS   HGT(m) UTMZONE UTM_EASTING UTM_NORTHING H:CGVD2013(m)
BWD IGS20 0133 184.000000 2024-07-02 00:00:00.00  12  0.2390  0.3555 -0.5027     0.0249 \
   47    24  0.00000    -8    30  0.00000 500.2500      29 537728.1222 5249737.3966      446.0000
BWD IGS20 0133 184.000012 2024-07-02 00:00:01.00  12  0.2401  0.3553 -0.5002     0.0247 \
   -0    30 36.00000    -0     0 36.00000  -2.5000      30 832866.1111  -56446.1111      -20.0000
"""


def sbet(count=2):
    records = np.tile(np.arange(17.0) / 10, (count, 1))
    records[:, 0] = 302400 + np.arange(count) / 200
    records[:, 1:4] = [*np.radians(LLH[:2]), LLH[2]]
    return records.astype("<f8").tobytes()


def ubx(message, payload, group=1):
    body, a, b = struct.pack("<BBH", group, message, len(payload)) + payload, 0, 0
    for byte in body:
        a = (a + byte) % 256
        b = (b + a) % 256
    return b"\xb5\x62" + body + bytes([a, b])


def pvt(tow, fix=3, flags=0x83, invalid=0, valid=7, length=92):
    clock = struct.pack("<IH6BIi", tow, 2024, 5, 1, 12, 0, 0, valid, 20, -125_000_000)
    state = struct.pack("<4B4i2I", fix, flags, 0, 21, -85000000, 474000000, 500250, 450000, 14, 20)
    motion = struct.pack("<5i2IHH", 100, -200, 300, 0, 0, 0, 0, 125, invalid)
    return ubx(0x07, (clock + state + motion).ljust(length, b"\0"))


def precise(tow, invalid=0):
    coarse = tow, -85000000, 474000000, 500250, 450000
    return ubx(0x14, struct.pack("<3xBI4i4b2I", invalid, *coarse, -12, 34, -5, 6, 141, 202))


TEXTS = {
    **{f"emlid-{name}": text * 2 for name, text in EMLID.items()},
    **{"mrk": MRK, "old-logger": OLD_LOGGER, "new-logger": NEW_LOGGER, "crd": CRD, "kin": KIN},
    "csrs": CSRS,
}
BINARIES = {"sbet": sbet(4), "ubx": b"".join(pvt(n) + precise(n) for n in range(3))}
