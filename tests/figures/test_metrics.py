import io

import pytest
from PIL import Image, ImageOps

from derive.figures.metrics import label_box
from derive.figures.scene import Label, Scene
from derive.text.inline import Math, Strong, source
from derive.writers.images import to_png

CONTENTS = [
    ("Par resistente (N·m), régimen ±5 %",),
    ("WHEEL AND SHAFT",),
    ("−1250,75°",),
    (Strong(("stable point",)),),
    (Math(r"T_{\mathrm{m}} = 455{,}6\ \mathrm{N{\cdot}m}"),),
    (Math(r"m\omega^2 r"),),
    (Math(r"V_1 - V_0"),),
    (Math(r"\Delta E = E_{\max} - E_{\min}"),),
    (Math(r"4.2\ \mathrm{mm/s}\,\angle\,135^\circ"),),
    (Math(r"\frac{(M + m) g}{2} \tan\alpha"),),
    (Math(r"\vec{F}_{\text{muelle}}"),),
    (Math(r"2.5{\times}10^{7}"),),
    (Math(r"\sqrt{2 g h}"),),
    (Math(r"\theta"), " (rad)"),
]


@pytest.mark.parametrize("content", CONTENTS, ids=source)
def test_the_estimated_box_holds_the_printed_label_snugly(content):
    label = Label((40, 6), content)
    image = Image.open(io.BytesIO(to_png(Scene(80, 12, (label,)), 254))).convert("RGBA")
    ink = ImageOps.invert(Image.alpha_composite(Image.new("RGBA", image.size, "white"), image).convert("L"))
    left, top, right, bottom = (pixels / 10 for pixels in ink.point(lambda level: level > 60 and 255).getbbox())
    box = label_box(label)
    assert box[0] - 0.3 <= left and right <= box[2] + 0.3
    assert box[1] - 0.3 <= 12 - bottom and 12 - top <= box[3] + 0.3
    assert box[2] - box[0] <= 1.2 * (right - left) + 1
