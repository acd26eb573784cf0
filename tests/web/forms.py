"""Sample problems, and reading a served page as a browser would, without one."""

from html.parser import HTMLParser
from urllib.parse import urlencode

ENERGY = {
    "model": "flywheel.energy",
    "mean_speed": "1500 rpm",
    "irregularity": "0.02",
    "energy_fluctuation": "471.2 J",
    "find": "flywheel_inertia",
}
PRESS = {
    "model": "flywheel.energy",
    "title": {"en": "Small press", "es": "Prensa pequeña"},
    "find": ["flywheel_inertia", "max_speed"],
    "given": {
        "mean_speed": "300 rpm",
        "irregularity": 0.1,
        "energy_fluctuation": {"from": "1000 J", "to": "9000 J", "step": "100 J"},
    },
    "statement": {
        "en": "Each stroke takes {{ energy_fluctuation }}.",
        "es": "Cada golpe consume {{ energy_fluctuation }}.",
    },
}


def address(fields, page="/solve", **changes):
    return f"{page}?{urlencode({name: text for name, text in (fields | changes).items() if text is not None})}"


class Page(HTMLParser):
    """`sent` is what the first form would send, `texts` the text within each element that has an id."""

    def __init__(self, html):
        super().__init__()
        self.tags, self.links, self.ids, self.controls, self.sent, self.texts = set(), [], [], {}, [], {}
        self._open, self._forms, self._select, self._area, self._in_template = [], 0, "", "", 0
        self.feed(html)

    def handle_starttag(self, tag, attrs):
        attributes = dict(attrs)
        self.tags.add(tag)
        self._in_template += tag == "template"
        self._forms += tag == "form"
        if self._in_template:
            return
        self.links += [attributes[key] for key in ("href", "src") if key in attributes]
        self.ids += [attributes["id"]] if "id" in attributes else []
        if tag not in ("input", "meta", "link", "wbr", "br", "hr"):
            self._open.append(attributes.get("id"))
        if self._forms == 1:
            self._control(tag, attributes)

    def _control(self, tag, attributes):
        name = attributes.get("name")
        if name:
            self.controls[attributes.get("id", name)] = attributes
        if tag == "input" and name and (attributes["type"] != "checkbox" or "checked" in attributes):
            self.sent.append((name, attributes.get("value", "")))
        elif tag == "select":
            self._select = name
        elif tag == "option" and "selected" in attributes:
            self.sent.append((self._select, attributes["value"]))
        elif tag == "textarea":
            self._area = name

    def handle_endtag(self, tag):
        if not self._in_template:
            self._open.pop()
        self._in_template -= tag == "template"
        self._area = ""

    def handle_data(self, data):
        if self._area:
            self.sent.append((self._area, data.removeprefix("\n")))
        for name in filter(None, self._open):
            self.texts[name] = self.texts.get(name, "") + data


def remarks(page):
    return {name.removesuffix(":remark"): text.strip() for name, text in page.texts.items() if name.endswith(":remark")}
