"""The pages of a PDF, JPEG, PNG or TIFF file, as grey pictures, one at a time."""

from __future__ import annotations

import warnings
from collections.abc import Iterator
from contextlib import closing, contextmanager
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pypdfium2
from PIL import Image

from derive.errors import Refusal, invalid
from derive.text.phrases import Phrase, Words

say = Words(__file__)
MOST_PAGES = 10_000
MOST_PIXELS = 80_000_000
# A photograph has more than the page in it, so it keeps more pixels than a PDF's page is given.
_PDF_SIDE, _PICTURE_SIDE = 2600, 4200
_FORMATS = ("JPEG", "PNG", "TIFF")
# PDFium holds every picture that it has read until the file is closed.
_PAGES_PER_OPENING = 10
# Decoders of damaged files raise all of these.
_DAMAGE = (OSError, ValueError, TypeError, LookupError, EOFError, SyntaxError, pypdfium2.PdfiumError)


@dataclass(frozen=True)
class ScanFile:
    path: Path
    pages: int
    is_pdf: bool

    def pictures(self) -> Iterator[np.ndarray | Phrase]:
        """Each page, or why it cannot be had."""
        for first in range(0, self.pages, _PAGES_PER_OPENING):
            with closing(pypdfium2.PdfDocument(self.path)) if self.is_pdf else _opened(self.path) as file:
                for index in range(first, min(first + _PAGES_PER_OPENING, self.pages)):
                    try:
                        with warnings.catch_warnings(action="ignore"):
                            picture = _pdf_page(file, index) if self.is_pdf else _frame(file, index)
                    except Refusal as refusal:
                        yield refusal.phrase
                    except Image.DecompressionBombError:
                        yield _too_many_pixels().phrase
                    except _DAMAGE:
                        yield say("damaged_page")
                    else:
                        yield picture


def scan_file(path: Path) -> ScanFile:
    """Refuses a file that cannot be opened at all. Its kind is told by its content, not by its name."""
    try:
        file = _scan_file(path, _opening(path))
        if file.pages > MOST_PAGES:
            raise invalid(say("too_many_pages", limit=MOST_PAGES))
        return file
    except Refusal as refusal:
        raise refusal.at(path) from None


def _opening(path: Path) -> bytes:
    if path.is_dir():
        raise invalid(say("is_folder"))
    try:
        with path.open("rb") as file:
            return file.read(1024)
    except FileNotFoundError:
        raise invalid(say("no_file")) from None
    except OSError as error:
        raise invalid(say("cannot_open", cause=error.strerror or "")) from None


def _scan_file(path: Path, opening: bytes) -> ScanFile:
    if opening[4:8] == b"ftyp" and opening[8:12] in (b"heic", b"heix", b"mif1"):
        raise invalid(say("heic"))
    is_picture = opening.startswith((b"\xff\xd8", b"\x89PNG", b"II*\0", b"MM\0*", b"II+\0", b"MM\0+"))
    if not is_picture and b"%PDF" not in opening:
        raise invalid(say("not_a_scan"))
    try:
        if not is_picture:
            with closing(pypdfium2.PdfDocument(path)) as document:
                return ScanFile(path, len(document), True)
        with _opened(path) as image, warnings.catch_warnings(action="ignore"):
            # The further frames of a phone's JPEG are previews and depth maps.
            return ScanFile(path, getattr(image, "n_frames", 1) if image.format == "TIFF" else 1, False)
    except Image.DecompressionBombError:
        raise _too_many_pixels() from None
    except _DAMAGE as error:
        raise invalid(say("locked_pdf" if "password" in str(error).lower() else "damaged_file")) from None


@contextmanager
def _opened(path: Path) -> Iterator[Image.Image]:
    with warnings.catch_warnings(action="ignore"):
        image = Image.open(path, formats=_FORMATS)
    with image:
        yield image


def _too_many_pixels() -> Refusal:
    return invalid(say("too_many_pixels", limit=MOST_PIXELS // 1_000_000))


def _pdf_page(document: pypdfium2.PdfDocument, index: int) -> np.ndarray:
    with closing(document[index]) as page:
        for image in page.get_objects([pypdfium2.raw.FPDF_PAGEOBJ_IMAGE]):
            width, height = image.get_px_size()
            if width * height > MOST_PIXELS:
                raise _too_many_pixels()
        with closing(page.render(scale=_PDF_SIDE / max(page.get_size()), grayscale=True)) as bitmap:
            return np.array(bitmap.to_pil().convert("L"))


def _frame(image: Image.Image, index: int) -> np.ndarray:
    image.seek(index)
    image.draft("L", (image.width * 2100 // max(image.size) or 1, image.height * 2100 // max(image.size) or 1))
    if image.width * image.height > MOST_PIXELS:
        raise _too_many_pixels()
    if image.mode.startswith("I"):
        grey = Image.fromarray((np.asarray(image) >> 8).astype(np.uint8))
    else:
        grey = image.convert("L")
    if image.has_transparency_data and not image.mode.startswith("I"):
        grey = Image.composite(grey, Image.new("L", grey.size, 255), image.convert("LA").getchannel("A"))
    # A fax has twice as many dots across as down.
    across, down = (float(dots) for dots in image.info.get("dpi", (1, 1)))
    if image.format == "TIFF" and down > 0 and 1.2 < across / down < 4:
        grey = grey.resize((grey.width, round(grey.height * across / down)))
    return np.asarray(grey.reduce(-(-max(grey.size) // _PICTURE_SIDE)))
