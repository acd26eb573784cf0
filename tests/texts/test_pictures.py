"""Finding a picture, and PNG and JPEG files as cameras, scanners and editors save them."""

import random
import struct
import zlib
from contextlib import suppress
from io import BytesIO

import PIL.Image
import PIL.ImageCms
import pytest

from derive.document.pictures import MAX_BYTES, load_picture, picture_from
from derive.errors import Refusal


def saved(format="png", mode="RGB", size=(96, 48), colour="red", **options):
    file = BytesIO()
    PIL.Image.new(mode, size, colour).save(file, format, **options)
    return file.getvalue()


def handmade_png(width, height, depth, interlace, rows):
    header = struct.pack(">IIBBBBB", width, height, depth, 2, 0, 0, interlace)
    chunks = (b"IHDR" + header, b"IDAT" + zlib.compress(rows), b"IEND")
    return b"\x89PNG\r\n\x1a\n" + b"".join(
        struct.pack(">I", len(chunk) - 4) + chunk + struct.pack(">I", zlib.crc32(chunk)) for chunk in chunks
    )


def pixels(image):
    return PIL.Image.open(BytesIO(image.data))


@pytest.fixture
def folder(tmp_path):
    (tmp_path / "exam" / "my figures").mkdir(parents=True)
    (tmp_path / "exam" / "my figures" / "cigu\u0308en\u0303al 1.png").write_bytes(saved("jpeg"))
    (tmp_path / "exam" / "press.png").write_bytes(saved())
    (tmp_path / "outside.png").write_bytes(saved())
    (tmp_path / "exam" / "link.png").symlink_to(tmp_path / "outside.png")
    (tmp_path / "exam" / "up").symlink_to(tmp_path)
    (tmp_path / "exam" / "loop.png").symlink_to("loop.png")
    return tmp_path / "exam"


@pytest.mark.parametrize("name", ["my figures\\cigüeñal 1.png", "./my%20figures/cigüeñal%201.png"])
def test_a_name_is_read_as_typed_on_any_system_and_the_content_tells_the_type(folder, name):
    assert load_picture(name, folder).format == "jpeg"


@pytest.mark.parametrize(
    "name",
    [
        *("../outside.png", "..\\outside.png", "%2e%2e/outside.png", "link.png", "up/outside.png", "{}/press.png"),
        *("C:\\press.png", "\\\\server\\press.png", "file:press.png", "https://a.invalid/b.png", "data:image/png,a"),
    ],
)
def test_nothing_outside_the_folder_is_read(folder, name):
    with pytest.raises(Refusal, match="in or below the folder"):
        load_picture(name.format(folder), folder)


def test_a_missing_picture_is_named_with_the_nearest_one(folder):
    with pytest.raises(Refusal, match=r"“Press.PNG”.*no such file.*“press.png”"):
        load_picture("Press.PNG", folder)
    with pytest.raises(Refusal, match="no folder"):
        load_picture("press.png", None)
    for name in ("", "my figures", "a\0.png", "a" * 5000, "loop.png"):
        with pytest.raises(Refusal, match="cannot be used"):
            load_picture(name, folder)


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        (b"", "empty"),
        (saved("gif"), "not a PNG, JPEG or SVG"),
        (saved()[:-20], "damaged"),
        (saved("jpeg")[:-20], "damaged"),
        (handmade_png(8000, 7000, 8, 0, b""), "50 million pixels"),
        (handmade_png(80000, 70000, 8, 0, b""), "50 million pixels"),
        (saved() + bytes(MAX_BYTES), "20 MB"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_bad_file_is_refused(data, cause):
    with pytest.raises(Refusal, match=f"“a.png”.*{cause}"):
        picture_from(data, "a.png")


PROFILE = PIL.ImageCms.ImageCmsProfile(PIL.ImageCms.createProfile("sRGB")).tobytes()
AWKWARD = {
    "cmyk": (saved("jpeg", "CMYK", colour=(0, 255, 255, 0)), (255, 0, 0, 255)),
    "grey of 16 bits": (saved(mode="I;16", colour=0x8080), (128, 128, 128, 255)),
    "colour of 16 bits": (handmade_png(1, 1, 16, 0, b"\0\xff\xff\0\0\0\0"), (255, 0, 0, 255)),
    "interlaced": (handmade_png(1, 1, 8, 1, b"\0\xff\0\0"), (255, 0, 0, 255)),
    "palette with alpha": (saved(mode="P", colour=(255, 0, 0), transparency=b"\x80"), (255, 0, 0, 128)),
    "grey with alpha": (saved(mode="LA", colour=(9, 128)), (9, 9, 9, 128)),
    "profile": (saved(icc_profile=PROFILE), (255, 0, 0, 255)),
    "broken profile": (saved("jpeg", icc_profile=b"nonsense"), (255, 0, 0, 255)),
    "one dot to the inch": (saved("jpeg", dpi=(1, 1)), (255, 0, 0, 255)),
}


@pytest.mark.parametrize("kind", AWKWARD)
def test_an_awkward_file_becomes_a_plain_one_of_the_same_colour(kind):
    data, colour = AWKWARD[kind]
    image = picture_from(data, kind)
    assert image.data != data
    assert pixels(image).mode in ("L", "RGB", "RGBA")
    assert pixels(image).convert("RGBA").getpixel((0, 0)) == pytest.approx(colour, abs=2)
    assert picture_from(image.data, kind) == image


def test_a_photograph_is_turned_upright_and_reduced_and_forgets_its_camera():
    photograph, exif, file = PIL.Image.new("RGB", (3000, 300), "blue"), PIL.Image.Exif(), BytesIO()
    photograph.paste("red", (0, 0, 500, 300))
    exif.update({0x0112: 6, 0x010F: "Camera"})
    photograph.save(file, "jpeg", exif=exif, dpi=(300, 300))
    image = picture_from(file.getvalue(), "a.jpg")
    assert pixels(image).size == (240, 2400)
    assert pixels(image).getpixel((100, 10))[0] > 240
    assert (image.width, image.height) == pytest.approx((25.4, 254))
    assert b"Camera" not in image.data
    assert picture_from(image.data, "a.jpg") == image


@pytest.mark.parametrize("format", ["png", "jpeg"])
@pytest.mark.parametrize(
    ("dpi", "size"),
    [(None, (25.4, 12.7)), ((192, 192), (12.7, 6.35)), ((1, 1), (25.4, 12.7)), ((192, 96), (12.7, 12.7))],
)
def test_the_natural_size_follows_a_credible_resolution(format, dpi, size):
    image = picture_from(saved(format, **({"dpi": dpi} if dpi else {})), "a")
    assert (image.width, image.height) == pytest.approx(size, rel=1e-3)


@pytest.mark.parametrize("data", [saved(), saved(mode="1", dpi=(300, 300)), saved("jpeg", progressive=True)], ids=len)
def test_a_plain_file_is_kept_byte_for_byte(data):
    assert picture_from(data, "a").data == data


def test_a_damaged_file_is_read_or_refused():
    chance = random.Random(3)
    for _ in range(600):
        data = bytearray(chance.choice(list(AWKWARD.values()))[0])
        for _ in range(chance.randint(1, 4)):
            data[chance.randrange(min(len(data), 300))] = chance.randrange(256)
        with suppress(Refusal):
            image = picture_from(bytes(data), "a")
            assert picture_from(image.data, "a") == image
