"""Quantities as textbooks and students write them. A datum and an answer are read alike."""

import cmath
from math import pi, radians, tau

import pytest

from derive.errors import Refusal
from derive.quantities.reading import possible, read, recorded, refuse_mixed_amplitudes
from derive.quantities.spellings import _names
from derive.quantities.units import OtherKind, fitted, is_unit, unit, unit_for

G, LB, INCH, FT = 9.80665, 0.45359237, 0.0254, 0.3048
# What is wanted, its value in SI, and ways to write that, parted by bars.
HABITS = [
    ("rpm", 10 * pi, "300 r/min|300 U/min|300 u/min|300 tr/min|300 Upm|300 cpm|300 R.P.M|300 r. p. m.|300/min|5 cps"),
    ("rpm", 10 * pi, "300 revs per minute|300 vueltas por minuto|300 rev./min.|5 r.p.s.|5 U/s|5 c/s|18000 per hour"),
    ("rpm", 10 * pi, "300 Umdrehungen pro Minute|300 REV/MIN|300 min-1|300 revoluciones/min|5 cycles/sec|5 HZ"),
    ("rad/s", 12, "12 rad/sec|12 rad/seg|12 rads/s|12 rads-1|12 rad·s⁻¹|12 RAD/S|12 radians per second|12 rad / s"),
    ("rad/s^2", 12, "12 rad/s/s|12 rad/sec2|12 rads^-2|12 1/s²|12 radianes por segundo al cuadrado|12 rad s-2"),
    ("1/min", 0.2, "720 per hour|720/h|720 por hora|720 an hour|720 holes/hr|12 strokes per minute|12 golpes/min"),
    ("m/s", 0.0045, "4.5 mm/s rms|4.5 mm/s RMS|4.5 mm/s (pk)|4.5 mm/s eff.|4.5 mm/sec 0-pk|4.5 mms^-1"),
    ("m/s", 2 * INCH, "2 ips|2 in/sec|2 in./sec.|2 IPS pk|10 fpm"),
    ("m/s", 20, "20 m·s⁻¹|20 ms-1|20 ms⁻¹|20 mps|72 kmph|72 km/hr|72 Km/h|72 kph|20 mts/seg|20 m/sg|72 K.P.H."),
    ("m/s^2", G / 2, "0.5 g₀|0.5 g|0.5 g rms|4.903325 m/s squared|4.903325 ms-2"),
    ("m", 0.008 * INCH, "8 mils p-p|8 mil pk-pk|8 mils peak to peak|8 mils pp|8 thou|203.2 µm pico a pico|203.2 µ"),
    ("m", 1.5 * INCH, '1 1/2 in|1-1/2 in|1½ in|1 ½"|1.5″|1.5 ins.|1,5 pulgadas|1,5 Zoll|38.1 MM|38,1 milímetros'),
    ("m", 5.5 * FT, "5'6\"|5' 6''|5′-6″|5 ft 6 in|5.5'|5.5 pies|167.64 cms|1.6764 Mtrs|1.6764 M"),
    ("m^2", 6 * INCH**2, "6 sq. in.|6 sq in|6 square inches|6 in2|38.7096 centímetros cuadrados"),
    ("N*m", 25 * G, "25 kpm|25 mkp|25 kgm|25 kg-m|25 Kg.m|25 m·kg|25 kgf-m|25 kgfm|2500 kg.cm|2500 kgcm|0.025 t·m"),
    ("N*m", 250, "25 daN·m|25 daNm|250 nm|250 NM|250 N - m|250 N–m|250 n.m|250 N x m|250 Newtonmeter|25000 Ncm"),
    ("N*m", 250, "250 newton-metres|250 newtons por metro|0.25 KN-M|0.25 knm|0.25 kilonewton metres|250 [N·m]"),
    ("N*m", 50 * LB * G * FT, "50 lb-ft|50 ft-lb|50 ft.-lbs.|50 ftlb|50 lbft|600 in-lb|50 foot-pounds|9600 oz-in"),
    ("J", 25 * G, "25 kgm|25 kilográmetros|25 kpm|25 m-kg"),
    ("J", 4700, "4.7 kj|4.7 Kj|4.7 kilojoules|4700 Joules|4700 Ws|4.7 kN-m|4700 j|4,7 kilojulios"),
    ("W", 5 * 550 * LB * G * FT, "5 H.P.|5 h.p.|5 bhp|5 B.H.P.|5 horse power|2750 ft-lb/sec"),
    ("W", 5 * 75 * G, "5 C.V.|5 c.v|5 PS|5 caballos de vapor|375 kgm/s|375 kpm/s"),
    ("g*mm", 3e-4, "30 gm-cm|30 gm.cm|30 gms cm|300 gmm|30 gmcm|30 GM-CM|30 gf·cm|0.3 kgmm|0.0003 kgm"),
    ("kg*m^2", 0.5, "0.5 kgm^2|0.5 kgm²|0.5 Kg-m2|0.5 KGM2|5e6 gcm2|0.5 Nms2|0.5 N·m·s²|5000 kgcm2|500 gm2"),
    ("kg*m^2", 0.5, "0.5 kgf·m²|0.5 kpm²|0.5 kg. m2|0.5 kg sq m|0.5 N-m-sec^2"),
    ("kg*m^2", 2 * G, "2 kgf·m·s²|2 kpms2|2 kgms²|200 kg-cm-sec2"),
    ("kg", 500, "500 kgf|500 kp|0.5 Mg|500 kilos|500 Kgs.|0,5 Tn|500 kilogramos|500 kg-wt|0.5 metric tons"),
    ("kg", 2240 * LB, "1 long ton|1.12 short tons|2240 pounds|2240 lb 0 oz"),
    ("N", 30 * G, "30 kg|30 kg-f|30 kilogramos fuerza|30 kg wt|0.03 Mp|30 kilopondios"),
    ("N/m", 12000, "12 N/mm|12000 Nm^-1|12 kN per metre|12000 newton por metro|12 Nmm-1"),
    ("Pa", 7e4 * G, "7 kg/cm2|7 kp/cm²|7 ksc|7 kg per sq. cm|0.07 kg/mm^2"),
    ("Pa", 6e6, "6 MPA|6 MN/m2|6 N/sq.mm|6 megapascals|6 Nmm^-2"),
    ("deg", radians(30.25), "30°15'|30º 15′|30° 15' 00\"|30 deg 15 min|30,25 Grad|1815'"),
    ("deg", -radians(0.5), "-0°30'|−30′"),
    ("deg", radians(10), "10⁰|10^0|10^o|10o|10×10⁰ deg|10 degs.,"),
    ("kg*m^2", 0.5, "0·5 kg m 2|0,5 Kgr.m2"),
    ("A", 2, "2 C/s|120 C min-1"),
    ("s", 150, "2 min 30 s|2½ mins|150 secs|150 Sek.|150 S"),
    ("", 150000, "1,50,000|150 000|1.5×10⁵|1.5X10^5|1.5*10^(5)|1.5 e5|1,5 E+05|1.5 x 10 ^ 5|1.5*10**5"),
    ("", 1234567.5, "12,34,567.5|1'234'567.5|1.234.567,5|1 234 567,5|１２３４５６７.５"),
    ("", 1000, "10^3|10³|10^{3}|१०००|≈ 1000|approx. 1000|\u200e1000\u200b"),
    ("", -12.57, "(-12.57)|-(12.57)|﹣12.57|－12,57|- 12.57|-12'57"),
    ("", 4712.3889803847, "4 712.388 980 384 7|4\u202f712,388\u202f980\u202f384\u202f7"),
    ("", 0.02, "0.02.|2 per cent|2 por ciento|1 in 50|(1/50)|1⁄50|2％"),
    ("m", cmath.rect(0.008, radians(60.5)), "8 mm < 60.5°|8 mm at 60°30'|(8 ∠ 60.5°) mm|8 mm p-p @ 60,5 grados"),
    ("m", cmath.rect(0.008, pi / 3), "8 mm @ π/3 rad|8 mm @ 60°"),
    ("m", 1.2, "1 m 20 cm|1200 m.m.|120 c.m.|12x10-1 m|12 × 10–1 m|1.2 m Ans.|1.2 m (Ans)"),
    ("N*m", 2000, "2 K.N.m|2 k N m|2 K.N-m"),
    ("s", 0.02, "20 msec|20 mseg"),
    ("m/s", 15, "54 k.m.p.h.|15 msec-1"),
    ("Pa", 8e4 * G, "8 at"),
    ("rpm", 10 * pi, "300 (1/min)|300 [1/min]"),
    ("g", 0.003 - 0.004j, "3 - 4j g|(3 - j4) g"),
]


@pytest.mark.parametrize(
    ("text", "wanted", "value"), [(text, wanted, value) for wanted, value, ways in HABITS for text in ways.split("|")]
)
def test_a_habit_is_read_in_a_problem_and_in_an_answer(text, wanted, value):
    measure = read(text, unit(wanted))
    assert measure.value == pytest.approx(value, rel=1e-9)
    assert pytest.approx(value, rel=1e-9) in possible(text, unit(wanted), unit(wanted))
    assert unit_for(measure.unit.text, unit(wanted)) == unit_for(str(measure.unit), unit(wanted)) == measure.unit


@pytest.mark.parametrize(
    ("text", "wanted", "said"),
    [
        ("5 r/s", "rpm", "rad/s or rev/s"),
        ("5 s⁻¹", "rad/s", "rad/s or rev/s"),
        ("2 tons", "kg", "could be"),
        ("6 mpa", "Pa", "MPa or mPa"),
        ("6 mw", "W", "MW or mW"),
        ("6 MG", "kg", "Mg or mg"),
        ("(12.57) J", "J", "negative"),
        ("±1.5 %", "", "half"),
        ("300 rpm rms", "rpm", "vibration"),
        ("5 J", "N*m", "N·m"),
        ("30°75'", "deg", "unit"),
        ("1 3/2 in", "m", "not a quantity"),
        ("1,5,000", "", "not a quantity"),
        ("2^3", "", "not a quantity"),
    ],
)
def test_two_readings_are_refused_but_not_as_a_wrong_unit(text, wanted, said):
    for reader in (read, lambda text, wanted: possible(text, wanted, wanted)):
        with pytest.raises(Refusal, match=said) as caught:
            reader(text, unit(wanted))
        assert not isinstance(caught.value, OtherKind)


@pytest.mark.parametrize(
    ("text", "wanted"),
    [("5 mg", "g*mm"), ("5 gm", "g*mm"), ("5 mN", "N*m"), ("5 Nm", "m"), ("5 N", "kg"), ("5 ms", "m/s")],
)
def test_a_unit_is_not_bent_to_fit(text, wanted):
    with pytest.raises(OtherKind):
        read(text, unit(wanted))


@pytest.mark.parametrize(("word", "wanted"), [("Mm", "m"), ("mHz", "Hz"), ("ML", "L"), ("Mbar", "Pa"), ("hN", "N")])
def test_no_reading_or_hint_changes_a_prefix(word, wanted):
    with pytest.raises(Refusal) as caught:
        read(f"5 {word}", unit(wanted))
    assert str(caught.value) == f"“{word}” is not a known unit."


@pytest.mark.parametrize("text", ["rad/s^2", "km/h", "N*m*s", "kg*m^2", "um/(g*mm)", "kN*m", "rpm", "kW"])
def test_a_unit_in_capitals_is_read_where_nothing_says_what_is_wanted(text):
    assert unit(text.upper()) == unit(text.title().replace("Mm", "mm")) == unit(text)


@pytest.mark.parametrize(
    ("text", "wanted"),
    [("0.5 (2%)", ""), ("2%-3%", ""), ("2 %2", ""), ("2%%", ""), ("5 (2 kg)", "kg"), ("5 (1 kg)", "kg"),
     ("5 ft 1", "m"), ("30°1", "deg"), ("5 m0", ""), ("0.343 m (350 mm)", "m")],
)  # fmt: skip
def test_a_second_number_is_never_taken_for_part_of_the_unit(text, wanted):
    for reader in (read, lambda text, wanted: possible(text, wanted, wanted)):
        with pytest.raises(Refusal):
            reader(text, unit(wanted))


def test_one_is_the_unit_of_a_plain_number():
    assert unit("1") == unit("[1]") == unit("")


@pytest.mark.parametrize(
    ("text", "wanted", "value"),
    [
        ("0.02 (2%)", "", 0.02),
        ("2 % (1/50)", "", 0.02),
        ("0.343 m (343 mm)", "m", 0.343),
        ("31.4 rad/s (= 300 rpm)", "rpm", 31.4),
        ("2π/3", "deg", tau / 3),
        ("10 pi", "rpm", 10 * pi),
        ("8 @ 2π/3", "g", cmath.rect(0.008, tau / 3)),
    ],
)
def test_an_answer_said_twice_or_in_multiples_of_pi(text, wanted, value):
    assert pytest.approx(value) in possible(text, unit(wanted), unit(wanted))


def test_a_multiple_of_pi_keeps_the_unit_that_it_is_given():
    assert possible("10π rpm", unit("rpm"), unit("rpm")) == pytest.approx((10 * pi * tau / 60,))
    assert possible("10π", unit("mm"), unit("mm")) == pytest.approx((0.01 * pi,))


def test_a_misspelt_word_gets_a_hint():
    with pytest.raises(Refusal, match="Did you mean “newtons”"):
        read("5 newtosn")


def test_every_name_stands_for_a_unit():
    for word, senses in _names().senses.items():
        assert all(unit(name).size > 0 for _, name in senses), word


def test_a_swing_takes_plus_or_minus():
    assert {read(text, unit("%"), either_side=True).value for text in ("±1.5 %", "+/- 1,5%", "+-1.5 %")} == {0.015}


def test_a_mass_stated_as_its_weight_is_printed_so():
    gd2 = read("324 kgf·m²", unit("kg*m^2"))
    assert (gd2.value, gd2.text("en"), str(gd2.unit)) == (324, "324 kgf·m²", "kgf*m^2")
    assert gd2.unit.coherent == unit("kg*m^2")


def test_formulas_keep_their_own_names_and_strict_units():
    assert not any(map(is_unit, ("tf", "Mg", "u", "gm", "r")))
    with pytest.raises(Refusal, match="lbf·ft"):
        fitted(unit("lb*ft"), unit("N*m"))


def warnings_of(text, wanted="rpm", decimal=".", language="en"):
    found = []
    return read(text, unit(wanted), decimal, found.append).number, [each.text(language) for each in found]


def test_a_point_among_decimal_commas_gets_a_warning_with_both_readings():
    said = "«1.455 rpm» se ha leído como 1,455. Si quería decir 1455, quite el punto."
    assert warnings_of("1.455 rpm", decimal=",", language="es") == (pytest.approx(1.455), [said])
    for text, decimal in (("1.455 rpm", "."), ("1,455 rpm", ","), ("0.455 rpm", ","), (recorded("1.455 rpm"), ",")):
        assert not warnings_of(text, decimal=decimal)[1]


def test_an_apostrophe_before_three_digits_has_two_readings():
    with pytest.raises(Refusal, match=r"1500 or 1\.5"):
        read("1'500 rpm", decimal=",")
    assert possible("1'500", unit("rpm"), unit("rpm")) == pytest.approx((1.5 * tau / 60, 25 * tau))


def test_a_bare_mass_for_a_force_gets_a_warning():
    assert warnings_of("30 kg", "N")[1] == ["“30 kg” was read as a weight, 30 kgf, since a force is wanted here."]
    assert not warnings_of("30 kp", "N")[1]


def test_peaks_and_rms_values_do_not_mix():
    earlier = []
    for text in ("4 mm/s rms", "5 mm/s", "6 mm/s RMS"):
        refuse_mixed_amplitudes(read(text), earlier)
    with pytest.raises(Refusal, match="7 mm/s is measured as pk, but 4 mm/s as rms"):
        refuse_mixed_amplitudes(read("7 mm/s peak"), earlier)
