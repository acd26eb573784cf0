"""SVG drawings: what is kept, dropped and refused, and their placeholders."""

import random
from base64 import b64decode, b64encode
from contextlib import suppress
from io import BytesIO
from xml.etree.ElementTree import fromstring

import PIL.Image
import pytest

from derive.document.pictures import filled_picture, picture_from, placeholders_in
from derive.errors import Refusal

NAMESPACES = 'xmlns="http://www.w3.org/2000/svg" xmlns:xlink="http://www.w3.org/1999/xlink"'


def drawing(body, size='viewBox="0 0 96 48"', prolog=""):
    return picture_from(f"{prolog}<svg {NAMESPACES} {size}>{body}</svg>".encode(), "a.svg")


def elements(image, tag):
    return fromstring(image.data).findall(f".//{{*}}{tag}")


def wordings(image):
    return ["".join(text.itertext()) for text in elements(image, "text")]


def png():
    file = BytesIO()
    PIL.Image.new("RGB", (2, 2)).save(file, "png")
    return b64encode(file.getvalue()).decode()


def label(html, fallback):
    return f"""<switch><foreignObject width="100%" height="100%" requiredFeatures="a#Extensibility">
        <div xmlns="http://www.w3.org/1999/xhtml" style="display: flex; align-items: unsafe center;
        justify-content: unsafe center; width: 78px; height: 1px; padding-top: 20px; margin-left: 1px;"><div
        style="font-size: 0;"><div style="font-size: 12px; color: light-dark(#000000, #ffffff); white-space: normal;"
        >{html}</div></div></div></foreignObject>{fallback}</switch>"""


SAVED_BY = {
    "Inkscape": f"""<?xml version="1.0" standalone="no"?><!-- Created with Inkscape -->
        <svg {NAMESPACES} xmlns:inkscape="urn:i" xmlns:sodipodi="urn:s" width="80mm" height="40mm" viewBox="0 0 80 40">
        <sodipodi:namedview inkscape:zoom="1"/><metadata><RDF xmlns="urn:r"/></metadata><flowRoot><flowPara/></flowRoot>
        <g inkscape:label="Capa 1"><text xml:space="preserve" style="-inkscape-font-specification:'Sans, Normal'"
        ><tspan sodipodi:role="line" x="1" y="9">R = {{<tspan>{{ rad</tspan>ius }}}}</tspan></text></g>
        <image width="2" height="2" xlink:href="data:image/png;base64,{png()[:20]}&#10;{png()[20:]}"/></svg>""",
    "Illustrator": """<?xml version="1.0" encoding="iso-8859-1"?>
        <!DOCTYPE svg PUBLIC "-//W3C//DTD SVG 1.1//EN" "http://www.w3.org/Graphics/SVG/1.1/DTD/svg11.dtd" [
        <!ENTITY ns_svg "http://www.w3.org/2000/svg"><!ENTITY ns_ai "urn:ai">]>
        <svg xmlns="&ns_svg;" xmlns:i="&ns_ai;" viewBox="0 0 302.362 151.181">
        <style><![CDATA[.a>b{fill:url(#c)}]]></style>
        <switch><foreignObject requiredExtensions="&ns_ai;"><i:pgfRef/></foreignObject><g i:extraneous="self">
        <text><tspan x="0" y="0">R = {{ r</tspan><tspan x="31" y="0">adius }}</tspan></text></g></switch>
        <i:pgf/></svg>""",
    "draw.io": f"""<svg {NAMESPACES} width="302.362px" height="151.181px" content="&lt;mxfile/&gt;">
        <style>@supports (color: light-dark(#000, #fff)) {{ #a {{ --ge-adaptive-bg: red; }} }}</style>
        <rect style="fill: light-dark(#ffffff, var(--ge-dark-color, #121212));"/>
        {label("R = {{ radius }}", '<text x="40" y="24">R = {{ rad...</text>')}
        <switch><g requiredFeatures="a#Extensibility"/><a xlink:href="https://a.invalid">
        <text>Text is not SVG</text></a></switch></svg>""",
    "LibreOffice": f"""<svg {NAMESPACES} width="80mm" height="40mm" viewBox="0 0 8000 4000">
        <defs><font><font-face font-family="A embedded"/><glyph unicode="R" d="M 0,0"/></font></defs>
        <text><tspan x="9" y="900"><tspan textLength="3000">R = {{{{ radius }}}}</tspan></tspan></text>
        <script>alert(1)</script></svg>""",
}


@pytest.mark.parametrize("editor", SAVED_BY)
def test_an_editors_file_is_sized_and_filled(editor):
    image = picture_from(SAVED_BY[editor].encode(), "a.svg")
    assert (image.format, image.width, image.height) == ("svg", 80, 40)
    assert picture_from(image.data, "a.svg") == image
    assert placeholders_in(image) == ["radius"]
    filled = filled_picture(image, lambda name: "<b>&{{ x }}\0")
    assert wordings(filled) == ["R = <b>&{{ x }} "]
    assert not any(word in filled.data for word in (b"light-dark", b"textLength", b"script", b'x="31"', b"invalid"))


def test_a_label_saved_as_an_image_becomes_text_if_it_must_be_filled():
    fallback = f'<image xlink:href="data:image/png;base64,{png()}"/>'
    assert len(elements(drawing(label("Motor", fallback)), "image")) == 1
    image = drawing(label("m<sub>1</sub><br/>{{ mass }} and many more words", fallback))
    lines = [("".join(line.itertext()), line.get("x")) for line in elements(image, "text")[0]]
    assert lines == [("m1", "40"), ("{{ mass }} and", "40"), ("many more", "40"), ("words", "40")]


def test_only_the_rest_of_a_filled_line_moves():
    spans = '<tspan x="1 2" y="5">{{ a }}</tspan><tspan x="9" y="5">b</tspan><tspan x="1" y="9">c</tspan>'
    filled = filled_picture(drawing(f"<text>{spans}</text>"), str.upper)
    assert [span.get("x") for span in elements(filled, "tspan")] == ["1", None, "1"]


def test_what_only_runs_is_dropped():
    body = """<script>run()</script><a href="javascript:run()"><rect onload="run()" ONCLICK="run()" xml:base="run">
        <set attributeName="href" to="run"/></rect></a><h:script xmlns:h="http://www.w3.org/1999/xhtml">run</h:script>
        <style>@font-face{src:url(run.woff)} @import url("https://fonts.invalid/run;a"); rect{fill:red}</style>"""
    image = drawing(body)
    assert b"run" not in image.data and b"rect{fill:red}" in image.data and elements(image, "rect")
    inner = b64encode(f'<svg {NAMESPACES} viewBox="0 0 1 1">{body}</svg>'.encode()).decode()
    (embedded,) = elements(drawing(f'<image href="data:image/svg+xml;base64,{inner}"/>'), "image")
    data = b64decode(next(iter(embedded.attrib.values())).partition(",")[2])
    assert b"run" not in data and b"<rect" in data


COPIES = "".join(f'<g id="a{n + 1}">' + f'<use href="#a{n}"/>' * 9 + "</g>" for n in range(9))


@pytest.mark.parametrize(
    ("body", "cause"),
    [
        ('<image xlink:href="b.png"/>', "b.png"),
        ('<use href="b.svg#c"/>', "b.svg#c"),
        ('<use href="data:image/svg+xml,a"/>', "another file"),
        ('<filter><feImage href="file:b.png"/></filter>', "b.png"),
        ("<rect fill=\"URL( 'b.svg#c')\"/>", "b.svg#c"),
        ('<rect style="fill:url(//a.invalid/b)"/>', "a.invalid"),
        ('<rect style="fill:u\\72l(b)"/>', "styles"),
        ("<style>a{background:image-set('b.png' 1x)}</style>", "image-set"),
        ('<style>@import "b.css";</style>', "b.css"),
        ("<style>@media print{rect{fill:red}}</style>", "@media"),
        ('<?xml-stylesheet href="b.css"?>', "b.css"),
        ("<foreignObject><p>a</p></foreignObject>", "foreignObject"),
        ("<switch><foreignObject/></switch>", "foreignObject"),
        ("<flowRoot><flowPara>a</flowPara></flowRoot>", "flowed text"),
        ("<meshgradient/>", "meshgradient"),
        ('<image href="data:text/html,a"/>', "embedded"),
        (f'<image href="data:image/png;base64,{png()[:60]}"/>', "damaged"),
        ("<text>{{ rad</text><text>ius }}</text>", "double braces"),
        ('<path aria-label="{{ radius }}"/>', "curves"),
        ('<g id="text_1"><!-- {{ radius }} --><use/></g>', "svg.fonttype"),
        ("\n<g>", "line 2"),
        ('<g id="a"><use href="#a"/></g>', "without end"),
        (COPIES, "without end"),
        ("<g>" * 200, "100 deep"),
    ],
    ids=lambda value: value[:30],
)
def test_what_would_change_the_drawing_is_refused(body, cause):
    with pytest.raises(Refusal, match=f"“a.svg”.*{cause}"):
        drawing(body)


@pytest.mark.parametrize(
    "declared",
    [
        '<!ENTITY a SYSTEM "b.txt">',
        '<!ENTITY b "c"><!ENTITY a "&b;&b;">',
        '<!ENTITY % a "b">',
        '<!ENTITY a "&#60;g/>">',
    ],
)
def test_only_plain_entities_are_read(declared):
    with pytest.raises(Refusal, match="entities"):
        drawing("<text>&a;</text>", prolog=f"<!DOCTYPE svg [{declared}]>")


@pytest.mark.parametrize(
    ("size", "millimetres"),
    [
        ('width="72pt" height="2cm"', (25.4, 20)),
        ('width="100%" height="100%" viewBox="0,0,96,48"', (25.4, 12.7)),
        ('height="1cm" viewBox="-5 -5 20 10"', (20, 10)),
    ],
)
def test_the_natural_size(size, millimetres):
    image = drawing("", size)
    assert (image.width, image.height) == millimetres


@pytest.mark.parametrize("size", ["", 'width="0" height="0"', 'viewBox="0 0 1e999 1e999"', 'width="-5" height="5"'])
def test_a_drawing_needs_a_size(size):
    with pytest.raises(Refusal, match="viewBox"):
        drawing("", size)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_a_file_typed_by_hand_needs_no_namespace(encoding):
    image = picture_from('<svg width="9" height="9"><text>Ø ñ</text></svg>'.encode(encoding), "a.svg")
    assert fromstring(image.data).findtext("{http://www.w3.org/2000/svg}text") == "Ø ñ"


def test_a_damaged_drawing_is_read_or_refused():
    chance = random.Random(4)
    for _ in range(1500):
        text = chance.choice(list(SAVED_BY.values()))
        start = chance.randrange(len(text))
        text = text[:start] + chance.choice(["", "0", "-", "{", "(", "@", "é"]) + text[start + chance.randint(0, 6) :]
        with suppress(Refusal):
            image = picture_from(text.encode(), "a.svg")
            assert picture_from(image.data, "a.svg") == image
            assert "{{" not in "".join(wordings(filled_picture(image, str.upper)))
