"""Make derive-math.woff2 from Latin Modern Math. README.md, beside this file, has the command."""

import sys
from pathlib import Path

from fontTools import subset
from fontTools.ttLib import TTFont

RANGES = (
    "20-7E,A0-FF,131,2C6-2DC,300-30C,332,391-3A9,3B1-3C9,3D1,3D5,3D6,3F1,3F5,2009,2013-2016,2018-201D,2022,2026,202F,"
    "2032-2034,203E,20D7,210E,2113,2126,2190-2194,21D0-21D4,2200,2202,2203,2206-2208,220F,2211-2213,2215,2217-221A,"
    "221D,221E,2220,2223,2225,2227-222E,2234,2236,223C,2243,2245,2248,2260,2261,2264,2265,226A,226B,22A5,22C5,22C6,"
    "22EE,22EF,22F1,2308-230B,25B3,2713,27C2,27E8,27E9,27F6,27F9,27FA,2A7D,2A7E,"
    "1D400-1D467,1D6E2-1D71B,1D7CE-1D7D7"  # bold and italic letters, italic Greek, bold digits
)
NAMES = {1: "Derive Math", 3: "DeriveMath-Regular", 4: "Derive Math", 6: "DeriveMath-Regular", 16: "Derive Math"}

font = TTFont(sys.argv[1], recalcTimestamp=False)
options = subset.Options(layout_features=["ssty", "dtls", "kern"], hinting=False, desubroutinize=True)
subsetter = subset.Subsetter(options)
subsetter.populate(unicodes=subset.parse_unicodes(RANGES))
subsetter.subset(font)
for record in font["name"].names:
    record.string = NAMES.get(record.nameID, record.string)
font["CFF "].cff.fontNames = [NAMES[6]]
font.flavor = "woff2"
font.save(Path(__file__).with_name("derive-math.woff2"))
