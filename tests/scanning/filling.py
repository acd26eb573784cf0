"""Filling in an answer sheet, and spoiling its picture as a copier or a phone would.

    pages = filled_paper(folder, "001", {"1.diameter": "0.343", "2.correction": "11.5 @ 120", "3.answer": "B"})
    save_pages(pages, "pile.pdf")

A hand is a function from a character and a random generator to its picture: white on black, `GLYPH` pixels to a
digit's height, with the line of writing at 1.5 times that from the top.
"""

import io
import json
from functools import cache

import cv2
import numpy as np
import pypdfium2
from PIL import Image, ImageDraw, ImageFont

from derive.classroom.rosters.roster import file_name

PER_MM = 10
GLYPH = 64
# The share of red, green and blue light that each takes away.
PENS = {"black": (0.88, 0.88, 0.86), "blue": (0.85, 0.75, 0.35), "pencil": (0.52, 0.52, 0.5)}


def font_hand(path=None):
    """With no path, the font that comes with Pillow."""

    def font(size):
        return ImageFont.truetype(path, size) if path else ImageFont.load_default(size)

    _, tops, _, bottoms = np.array([font(100).getmask2(digit, anchor="ls")[0].getbbox() for digit in "0123456789"]).T
    sized = font(round(100 * GLYPH / np.median(bottoms - tops)))

    @cache
    def glyph(character):
        image = Image.new("L", (3 * GLYPH, 2 * GLYPH))
        ImageDraw.Draw(image).text((GLYPH, 1.5 * GLYPH), character, 255, sized, anchor="ls")
        return np.asarray(image)

    return lambda character, random: glyph(character)


PLAIN_HAND = font_hand()


def written(text, hand, random, crowded):
    """A line of writing, cropped. Each character has its own size, tilt and place; if `crowded`, some touch."""
    line = np.zeros((2 * GLYPH, (2 * len(text) + 4) * GLYPH), np.uint8)
    x, slant, gap = GLYPH, random.uniform(-0.05, 0.15), random.uniform(0.1, 0.3)
    for character in text:
        if character == " ":
            x += GLYPH // 2
            continue
        glyph = hand(character, random)
        move = cv2.getRotationMatrix2D((glyph.shape[1] / 2, GLYPH), random.normal(0, 3), random.uniform(0.92, 1.08))
        move += [(0, -slant, slant * GLYPH), (0, 0, random.normal(0, 0.035 * GLYPH))]
        glyph = cv2.warpAffine(glyph, move, glyph.shape[::-1])
        left, _, width, _ = cv2.boundingRect((glyph > 60).astype(np.uint8))
        line[:, x : x + width] = np.maximum(line[:, x : x + width], glyph[:, left : left + width])
        space = gap + random.normal(0, 0.06)
        x += width + round(GLYPH * (space if crowded else max(space, 0.18)))
    left, top, width, height = cv2.boundingRect(line)
    return line[top : top + height, left : left + width]


class Filler:
    """Writes on the picture of one page, whose places are given in millimetres."""

    def __init__(self, pdf, page, hand=PLAIN_HAND, pen="blue", seed=0, crowded=False):
        document = pypdfium2.PdfDocument(pdf)
        self.printed = np.array(document[page].render(scale=PER_MM * 25.4 / 72).to_pil().convert("RGB"))
        document.close()
        self.ink = np.zeros(self.printed.shape[:2], np.uint8)
        self.hand, self.pen, self.random, self.crowded = hand, pen, np.random.default_rng(seed), crowded

    def write(self, box, text):
        x, y, width, height = (length * PER_MM for length in box)
        line = written(text, self.hand, self.random, self.crowded)
        scale = min(self.random.uniform(0.42, 0.65) * height / GLYPH, 0.88 * height / line.shape[0])
        across = min(scale, 0.92 * width / line.shape[1])
        line = cv2.resize(line, None, fx=across, fy=min(scale, 1.3 * across), interpolation=cv2.INTER_AREA)
        left = round(x + (width - line.shape[1]) * self.random.uniform(0.15, 0.7))
        top = round(y + (height - line.shape[0]) * self.random.uniform(0.25, 0.8))
        place = self.ink[top : top + line.shape[0], left : left + line.shape[1]]
        np.maximum(place, line, out=place)

    def stroke(self, *points, width=0.4):
        path = np.round(np.array(points) * PER_MM).astype(np.int32)
        cv2.polylines(self.ink, [path], False, 255, round(width * PER_MM), cv2.LINE_AA)

    def shade(self, box):
        """Round and round, as a bubble is filled."""
        x, y, side, _ = box
        turns = np.linspace(0, 1, 200)
        spiral = side / 2 * self.random.uniform(0.85, 1.05) * turns * np.exp(2j * np.pi * side * turns)
        self.stroke(*np.c_[spiral.real, spiral.imag] + (x + side / 2, y + side / 2) + self.random.normal(0, 0.15, 2))

    def answer(self, boxes, cell):
        """`boxes` are one answer's entries in sheets.json, and `cell` is as in a table of answers."""
        if "option" in boxes[0]:
            self.shade(next(box["box"] for box in boxes if box["option"] == cell))
            return
        for box, text in zip(boxes, cell.replace("@", ";").split(";"), strict=False):
            if text.strip():
                self.write(box["box"], text.strip())

    def picture(self):
        grain = cv2.resize(
            self.random.uniform(0.65 if self.pen == "pencil" else 0.9, 1, (900, 640)), self.ink.shape[::-1]
        )
        cover = cv2.multiply(self.ink, grain, dtype=cv2.CV_8U)
        light = cv2.merge([255 - cv2.convertScaleAbs(cover, alpha=share) for share in PENS[self.pen]])
        return cv2.multiply(self.printed, light, scale=1 / 255)


def filled_paper(folder, id, cells, **manner):
    """The pictures of a student's answer sheet, with these cells written in. `manner` is a `Filler`'s."""
    boxes = json.loads((folder / "sheets.json").read_text(encoding="utf-8"))[id]
    pictures = []
    for page in sorted({box["page"] for box in boxes}):
        filler = Filler(folder / "papers" / f"{file_name(id)}.pdf", page - 1, **manner)
        for answer, cell in cells.items():
            if own := [box for box in boxes if (box["answer"], box["page"]) == (answer, page)]:
                filler.answer(own, cell)
        pictures.append(filler.picture())
    return pictures


def _noisy(picture, sigma, random):
    return np.clip(picture + random.standard_normal(picture.shape, np.float32) * sigma, 0, 255).astype(np.uint8)


def _as_jpeg(picture, quality):
    Image.fromarray(picture).save(file := io.BytesIO(), "JPEG", quality=quality)
    return np.asarray(Image.open(file))


def copied(picture, random, black_and_white=False):
    """At 200 dpi: perhaps shrunk to fit other paper, askew, perhaps upside down, and with dust on the glass."""
    grey = cv2.cvtColor(picture, cv2.COLOR_RGB2GRAY)
    grey = cv2.resize(grey, None, fx=200 / 25.4 / PER_MM, fy=200 / 25.4 / PER_MM, interpolation=cv2.INTER_AREA)
    height, width = grey.shape
    angle = random.uniform(-2.5, 2.5) + random.choice([0, 180])
    move = cv2.getRotationMatrix2D((width / 2, height / 2), angle, random.choice([1, 0.94]))
    move[:, 2] += random.uniform(-12, 12, 2)
    grey = cv2.warpAffine(grey, move, (width, height), borderValue=255)
    for x, y in random.uniform(0, 1, (150, 2)) * (width, height):
        cv2.circle(grey, (int(x), int(y)), int(random.choice([0, 1, 1, 2])), int(random.uniform(0, 150)), -1)
    grey = _noisy(cv2.GaussianBlur(grey, (0, 0), 0.6) * np.float32(0.96), 5, random)
    return (grey > random.uniform(165, 195)).astype(np.uint8) * 255 if black_and_white else _as_jpeg(grey, 60)


def photographed(picture, random):
    """At five megapixels: on a desk, bent, in perspective, any way up, a little blurred, and partly in shadow."""
    picture = cv2.cvtColor(picture, cv2.COLOR_RGB2GRAY)
    height, width = picture.shape
    down, across = np.indices((height, width), np.float32)
    bend = random.uniform(-1, 1, 2).astype(np.float32) * PER_MM
    across, down = across + bend[0] * np.sin(down * (4 / height)), down + bend[1] * np.sin(across * (np.pi / width))
    picture = cv2.remap(picture, across, down, cv2.INTER_LINEAR, borderMode=cv2.BORDER_REPLICATE)
    size = (1944, 2592)
    square = np.array([(0, 0), (1, 0), (1, 1), (0, 1)])
    corners = (0.09 + 0.82 * square + random.uniform(-0.07, 0.07, (4, 2))) * size
    view = cv2.getPerspectiveTransform(np.float32(square * (width, height)), np.float32(corners))
    photo = cv2.warpPerspective(picture, view, size, borderValue=random.uniform(40, 160))
    light = cv2.resize(random.uniform(0.6, 0.95, (3, 3)).astype(np.float32), (243, 324))
    shadow = np.ones_like(light)
    cv2.fillPoly(shadow, [np.int32(random.uniform(-60, 360, (3, 2)))], random.uniform(0.55, 0.8))
    light = cv2.resize(light * cv2.GaussianBlur(shadow, (0, 0), 2), size)
    photo = cv2.GaussianBlur(photo, (0, 0), random.uniform(0.7, 1.3)) * light
    return _as_jpeg(np.ascontiguousarray(np.rot90(_noisy(photo, 4, random), random.integers(4))), 80)


def save_pages(pictures, path):
    """As one PDF or TIFF; or one picture, as any file."""
    first, *rest = map(Image.fromarray, pictures)
    first.save(path, **({"save_all": True, "append_images": rest} if rest else {}))
    return path
