import numpy as np
import pytest
from PIL import Image
from pypdf import PdfWriter

from derive.errors import Refusal
from derive.scanning import files
from derive.scanning.files import scan_file
from tests.scanning.filling import save_pages

# Dark on the left, and light on the right.
HALVES = np.repeat(np.repeat(np.array([[0, 255]], np.uint8), 300, axis=0), 100, axis=1)


def is_halves(picture):
    return picture.dtype == np.uint8 and picture[50, 10] < 30 and picture[50, -10] > 225


@pytest.mark.parametrize(
    ("name", "mode"),
    [("a.jpg", "RGB"), ("a.jpg", "CMYK"), ("a.png", "P"), ("a.png", "1"), ("a.tif", "1"), ("a.pdf", "RGB")],
)
def test_every_kind_of_picture_comes_out_grey_whatever_its_name(tmp_path, name, mode):
    Image.fromarray(HALVES).convert(mode).save(tmp_path / name)
    (picture,) = scan_file((tmp_path / name).rename(tmp_path / "scan.dat")).pictures()
    assert is_halves(picture)


def test_sixteen_bits_and_clear_paper(tmp_path):
    Image.fromarray(HALVES.astype(np.uint16) * 240 + 2000).save(tmp_path / "deep.png")
    Image.fromarray(np.dstack([0 * HALVES, 255 - HALVES])).save(tmp_path / "clear.png")
    assert all(is_halves(next(scan_file(tmp_path / name).pictures())) for name in ("deep.png", "clear.png"))


@pytest.mark.parametrize("name", ["pile.pdf", "pile.tiff"])
def test_many_pages_come_in_order(tmp_path, name):
    file = scan_file(save_pages([np.full((60, 40), 20 * n, np.uint8) for n in range(12)], tmp_path / name))
    assert [round(picture[20, 20] / 20) for picture in file.pictures()] == list(range(file.pages)) == list(range(12))


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        (None, "no such file"),
        (b"", "not a PDF, JPEG, PNG or TIFF"),
        (b"id,answer\n", "not a PDF, JPEG, PNG or TIFF"),
        (b"%PDF-1.4\n1 0 obj", "damaged"),
        (b"\x89PNG\r\n", "damaged"),
        (b"\0\0\0\x18ftypheic", "HEIC"),
    ],
)
def test_a_file_that_cannot_be_opened_is_named(tmp_path, data, cause):
    if data is not None:
        (tmp_path / "scan.pdf").write_bytes(data)
    with pytest.raises(Refusal, match=rf"scan\.pdf: .*{cause}"):
        scan_file(tmp_path / "scan.pdf")


def test_a_password_and_a_folder(tmp_path):
    writer = PdfWriter(save_pages([HALVES], tmp_path / "open.pdf"))
    writer.encrypt("secret")
    writer.write(tmp_path / "locked.pdf")
    for path, cause in ((tmp_path / "locked.pdf", "password"), (tmp_path, "is a folder")):
        with pytest.raises(Refusal, match=cause):
            scan_file(path)


def test_a_picture_that_is_cut_short_is_reported(tmp_path):
    path = save_pages([np.random.default_rng(0).integers(0, 255, (300, 300), np.uint8)], tmp_path / "a.jpg")
    path.write_bytes(path.read_bytes()[:9000])
    assert "damaged" in next(scan_file(path).pictures()).text("en")


@pytest.mark.parametrize("name", ["pile.pdf", "pile.tiff"])
def test_the_limits(tmp_path, monkeypatch, name):
    path = save_pages([np.zeros((1100, 1000), np.uint8), HALVES], tmp_path / name)
    monkeypatch.setattr(files, "MOST_PIXELS", 1_000_000)
    large, usual = scan_file(path).pictures()
    assert "more than 1 megapixels" in large.text("en") and is_halves(usual)
    monkeypatch.setattr(files, "MOST_PAGES", 1)
    with pytest.raises(Refusal, match="more than 1 pages"):
        scan_file(path)
