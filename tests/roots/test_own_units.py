"""A teacher's formula in rpm, degrees or per cent gives the right number, a warning, or a refusal."""

import re

import pytest
import tomli_w

from tests.authoring.support import model, refusal_of, run, solve_own
from tests.support import solution_faults

PUMP = model(["Q = V*n"], "Q:L/min V:cm^3 n:rpm")


def warned(equation, units, **entries):
    """The warnings when the first quantity is found from the others, each of which is 0.4 of its unit."""
    first, *others = (word.partition(":") for word in units.split())
    own = model([equation], units, **{first[0]: {"signed": True}}, **entries)
    solved = solve_own(own, [first[0]], **{name: f"0.4 {unit}" for name, _, unit in others})
    assert all(warning.text("es") != warning.text("en") for warning in solved.warnings)
    return " ".join(warning.text("en") for warning in solved.warnings)


def suggested(message):
    return re.search(r"[Ww]rite “(.*?)”", message)[1]


def test_a_pump_is_warned_of_and_the_equation_offered_gives_its_delivery():
    given = {"n": "1500 rpm", "V": "20 cm^3"}
    solved = solve_own(PUMP, ["Q"], **given)
    [warning] = [each.text("en") for each in solved.warnings]
    assert "n enters in rad/s" in warning and solution_faults(solved, "es") == []
    mended = solve_own(model([suggested(warning)], "Q:L/min V:cm^3 n:rpm"), ["Q"], **given)
    assert mended.answers["Q"].value == pytest.approx(30) and not mended.warnings and solution_faults(mended) == []


@pytest.mark.parametrize(("equation", "hertz"), [("f = z*n", 500), ("n = f/z", 500), ("z = f/n", 500)])
@pytest.mark.parametrize("speed", ["rpm", "rad/s", "rev/s"])
def test_hertz_against_radians_is_refused_and_the_equation_offered_is_right(equation, hertz, speed):
    units, given = f"f:Hz z n:{speed}", {"n": "1500 rpm", "z": 20}
    message = refusal_of(solve_own, model([equation], units), ["f"], **given)
    mended = solve_own(model([suggested(message)], units), ["f"], **given)
    assert mended.answers["f"].value == pytest.approx(hertz) and not mended.warnings


def test_a_synchronous_speed_is_told_its_units():
    given = {"f": "50 Hz", "p": 4}
    message = refusal_of(solve_own, model(["n = 120*f/p"], "n:rpm f:Hz p"), ["n"], **given)
    assert 'units = { n = "rpm", f = "Hz" }' in message
    rule = {"equation": "n = 120*f/p", "units": {"n": "rpm", "f": "Hz"}}
    assert solve_own(model([rule], "n:rpm f:Hz p"), ["n"], **given).answers["n"].value == pytest.approx(1500)


@pytest.mark.parametrize(
    ("equation", "units", "advice"),
    [
        ("b = 90 - a", "b:deg a:deg", "90 deg"),
        ("a + b + c = 180", "b:deg a:deg c:deg", "180 deg"),
        ("y = tan(45 + a/2)^2", "y a:deg", "45 deg"),
        ("b = min(a, 30)", "b:deg a:deg", "30 deg"),
        ("e = 100 - loss", "e:% loss:%", "100 %"),
    ],
)
def test_a_bare_number_of_degrees_or_per_cent_is_refused(equation, units, advice):
    assert advice in refusal_of(solve_own, model([equation], units), [])


def test_the_complement_as_advised():
    solved = solve_own(model(["b = 90 deg - a"], "b:deg a:deg"), ["b"], a="30 deg")
    assert solved.answers["b"].value == pytest.approx(60) and not solved.warnings


@pytest.mark.parametrize(
    ("equation", "units", "advice"),
    [
        ("t = 1/n", "t:s n:rpm", "1/(n/(2*pi))"),
        ("N = n*t", "N n:rpm t:h", "n/(2*pi)*t"),
        ("v = p*n", "v:mm/s p:mm n:rpm", "p*n/(2*pi)"),
        ("v = 2*L*n", "v:m/s L:mm n:rpm", "n/(2*pi)"),
        ("v = lead*omega", "v:m/s lead:mm omega:rpm", "omega/(2*pi)"),
        ("x = p*N", "x:mm p:mm N:rev", "p*N/(2*pi)"),
        ("P = p*L*A*n/2", "P:kW p:bar L:mm A:cm^2 n:rpm", "n/(2*pi)"),
        ("P = W*n", "P:W W:J n:rpm", "W*n/(2*pi)"),
        ("P = k*rho*n^3*D^5", "P:W k rho:kg/m^3 n:rev/s D:m", "(n/(2*pi))^3"),
        ("c = z*n", "c:1/min z n:rpm", "z*n/(2*pi)"),
        ("Q = V*n - q", "Q:L/min V:cm^3 n:rpm q:L/min", "V*n/(2*pi) - q"),
        ("N = L/(pi*d)", "N:rev L:m d:m", "π seems to convert N"),
        ("w = 0.1047*n", "w:rad/s n:rpm", "0.1047 seems"),
        ("T = 9.55*P/n", "T:N*m P:W n:rpm", "9.55 seems"),
        ("T = 5252*P/n", "T:lbf*ft P:hp n:rpm", 'units = { T = "lbf*ft", P = "hp", n = "rpm" }'),
        ("P = 2*pi*n*T/60", "P:W T:N*m n:1/min", "60 seems"),
        ("P = T*n", "P:W T:N*m n:1/min", "2*pi*n"),
        ("P = F*v/1000", "P:kW F:N v:m/s", "1000 seems"),
        ("s = v*t/3.6", "s:m v:km/h t:s", "3.6 seems"),
        ("a = 57.296*s/r", "a:deg s:m r:m", "57.296 seems"),
        ("b = a + 5", "b:deg a:deg", "5 deg"),
        ("b = 90 - a", "b:rad a:rad", "90 deg"),
        ("b = a + 90*k", "b:deg a:deg k", "write deg after it"),
        ("D = p/sin(180/z)", "D:mm p:mm z", "write deg after it"),
        ("a = 180 deg - 60*(D - d)/C", "a:deg D:mm d:mm C:mm", "write deg after it"),
        ("c = 4*crank*n", "c:m/s crank:mm n:rpm", "n/(2*pi)"),
        ("J = V/(n*diameter)", "J V:m/s n:rpm diameter:m", "n/(2*pi)"),
        ("v = D*n", "v:m/s D:mm n:rpm", "n/(2*pi)"),
        ("E = I*n^2/182.4", "E:J I:kg*m^2 n:rpm", "182.4 seems"),
        ("t = I*n/(38.2*T)", "t:s I:kg*m^2 n:rpm T:N*m", "38.2 seems"),
        ("w = n/10", "w:rad/s n:rpm", "10 seems"),
        ("f = sqrt(k/m)", "f:Hz k:N/m m:kg", "2*pi*f"),
        ("f = 1/sqrt(L*C)", "f:Hz L:mH C:uF", "2*pi*f"),
        ("f = 1/(R*C)", "f:Hz R:ohm C:uF", "2*pi*f"),
        ("X = f*L", "X:ohm f:Hz L:mH", "2*pi*f"),
        ("F = m*r*f^2", "F:N m:kg r:mm f:Hz", "2*pi*f"),
        ({"equation": "v = pi*D*n/60000", "units": {"n": "rpm"}}, "v:m/s D:mm n:rpm", "D is not listed"),
        ("x = A*sin(f*t)", "x:m A:m f:Hz t:s", "2*pi*f"),
        ({"equation": "y = sin(a)", "units": {"a": "deg"}}, "y a:deg", 'a = "rad"'),
        ({"equation": "a = atan(y)", "units": {"a": "deg"}}, "a:deg y", 'a = "rad"'),
        ({"equation": "b = 90 - a", "units": {"a": "deg"}}, "b:deg a:deg", "b is not listed"),
        ({"equation": "Q = V*n", "units": {"n": "rpm"}}, "Q:L/min V:cm^3 n:rpm", "Q is not listed"),
    ],
)
def test_a_doubtful_formula_is_warned_of(equation, units, advice):
    assert advice in warned(equation, units)


@pytest.mark.parametrize(
    ("equation", "units"),
    [
        ("P = T*n", "P:kW T:N*m n:rpm"),
        ("P = T*n", "P:hp T:lbf*ft n:rpm"),
        ("v = omega*r", "v:m/s omega:rpm r:mm"),
        ("v = omega*L", "v:m/s omega:rpm L:mm"),
        ("v = n*D/2", "v:m/s n:rpm D:mm"),
        ("P = F*r*n", "P:W F:N r:m n:rpm"),
        ("F = m*r*n^2", "F:N m:kg r:mm n:rpm"),
        ("h = g/n^2", "h:mm g:m/s^2 n:rpm"),
        ("E = J*n^2/2", "E:kJ J:kg*m^2 n:rpm"),
        ("T = J*(n - n0/2)/t", "T:N*m J:kg*m^2 n:rpm n0:rpm t:s"),
        ("n = sqrt(k/m)", "n:rpm k:N/mm m:kg"),
        ("n2 = n1*z1/z2", "n2:rpm n1:rpm z1 z2"),
        ("Q2 = Q1*n2/n1", "Q2:L/min Q1:L/min n2:rpm n1:rpm"),
        ("a = n*t + alpha*t^2/2", "a:rev n:rpm t:s alpha:rad/s^2"),
        ("W = T*a", "W:J T:N*m a:rev"),
        ("s = r*a", "s:m r:m a:deg"),
        ("a = T*L/(G*J)", "a:deg T:N*m L:m G:GPa J:mm^4"),
        ("a = w*L^3/(24*E*I)", "a:deg w:N/m L:m E:GPa I:mm^4"),
        ("b = pi/2 - a", "b:deg a:deg"),
        ("b = tan(a) - a", "b:rad a:deg"),
        ("F = G*exp(mu*a)", "F:N G:N mu a:deg"),
        ("x = r*(1 - cos(n*t))", "x:mm r:mm n:rpm t:s"),
        ("w = 2*pi*f", "w:rad/s f:Hz"),
        ("w = 6.283*f", "w:rad/s f:Hz"),
        ("n = 2*pi*f", "n:rpm f:Hz"),
        ("P = 2*pi*n*T", "P:W n:1/min T:N*m"),
        ("v = pi*h*n/(2*b)", "v:m/s h:mm n:rpm b:deg"),
        ("E = m*L^2*n^2/24", "E:J m:kg L:m n:rpm"),
        ("n2 = n1/40", "n2:rpm n1:rpm"),
        ("f = sqrt(k/m)/(2*pi)", "f:Hz k:N/m m:kg"),
        ("f = sqrt(T/mu)/(2*L)", "f:Hz T:N mu:kg/m L:m"),
        ("c = f*L", "c:m/s f:Hz L:m"),
        ("t = 1/f", "t:s f:Hz"),
        ("s = z*w", "s:1/s z w:rad/s"),
        ("Q = V*n", "Q:L/min V:cm^3/rev n:rpm"),
        ("Q = V*n/(1 rev)", "Q:L/min V:cm^3 n:rpm"),
        ("n = n0*(1 - s)", "n:rpm n0:rpm s:%"),
        ("I = b*h^3/12", "I:mm^4 b:mm h:mm"),
        ({"equation": "T = 9550*P/n", "units": {"P": "kW", "n": "rpm"}}, "T:N*m P:kW n:rpm"),
        ({"equation": "y = sin(a*pi/180)", "units": {"a": "deg"}}, "y a:deg"),
    ],
)
def test_a_sound_formula_gets_no_warning(equation, units):
    assert warned(equation, units) == ""


def test_a_cutting_speed_as_advised():
    units = "v:m/min D:mm n:rpm"
    message = refusal_of(solve_own, model(["v = pi*D*n/1000"], units), [])
    assert "(n/(2*pi))" in message and 'units = { v = "m/min", D = "mm", n = "rpm" }' in message
    rule = {"equation": "v = pi*D*n/1000", "units": {"v": "m/min", "D": "mm", "n": "rpm"}}
    for mended in (rule, "v = pi*D*(n/(2*pi))"):
        solved = solve_own(model([mended], units), ["v"], D="50 mm", n="600 rpm")
        assert solved.answers["v"].value == pytest.approx(94.248, rel=1e-4) and not solved.warnings


@pytest.mark.parametrize(
    ("equation", "units", "given", "expected"),
    [
        ("A = a/360*pi*r^2", "A:m^2 a:deg r:m", {"a": "60 deg", "r": "1 m"}, 0.5236),
        ("s = pi*r*a/180", "s:m a:deg r:m", {"a": "60 deg", "r": "1 m"}, 1.0472),
        ("a = 360/z", "a:deg z", {"z": 200}, 1.8),
        ("e = 100*x/y", "e:% x:W y:W", {"x": "8 W", "y": "10 W"}, 80),
        ("y = (1 + i/100)^2", "y i:%", {"i": "10 %"}, 1.21),
    ],
)
def test_a_number_of_degrees_or_per_cent_as_advised(equation, units, given, expected):
    new, old = re.search(r"Write (\(.*?\)) for (\d+)", refusal_of(solve_own, model([equation], units), [])).groups()
    solved = solve_own(model([equation.replace(old, new)], units), [equation[0]], **given)
    assert solved.answers[equation[0]].value == pytest.approx(expected, rel=1e-4) and not solved.warnings


def test_what_a_length_is_called_tells_a_radius_from_a_lead():
    units = "v:m/s x:mm n:rpm"
    assert not warned("v = x*n", units, x={"name": {"es": "radio del tambor"}})
    assert warned("v = x*n", units, x={"name": {"es": "paso del husillo"}})


def test_an_equation_that_the_answer_does_not_rest_on_gets_no_warning():
    own = model(["Q = V*n", "P = T*n"], "Q:L/min V:cm^3 n:rpm P:W T:N*m")
    assert not solve_own(own, ["P"], T="2 N*m", n="60 rpm").warnings


def test_check_reports_it(tmp_path):
    (path := tmp_path / "pump.toml").write_text(tomli_w.dumps(PUMP), encoding="utf-8")
    status, output = run("check", path)
    assert status == 0 and "sound" not in output and "n enters in rad/s" in output
    path.write_text(tomli_w.dumps(model(["b = 90 - a"], "a:deg b:deg")), encoding="utf-8")
    status, output = run("check", path)
    assert status == 1 and "90 deg" in output
