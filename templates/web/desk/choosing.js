// A list under a field, narrowed as one types and picked from with the arrows.

import { element, folded, reveal } from "./page.js";

/** Each word that was typed counts for a word of its own that it begins, and for more if it is all of it. */
function likeness(words, text) {
  const left = text.split(/[\s,]+/);
  return words.reduce((sum, word) => {
    const place = left.includes(word) ? left.indexOf(word) : left.findIndex((each) => each.startsWith(word));
    return place < 0 ? sum : sum + (left.splice(place, 1)[0] === word ? 3 : 2);
  }, 0);
}

export class Chooser {
  /** `offers` returns {text, note, value} objects. With `leads`, the first match is picked without an arrow. */
  constructor(field, list, offers, onPick, leads = false) {
    Object.assign(this, { field, list, offers, onPick, leads, shown: [], place: -1 });
    Object.assign(field, { role: "combobox", ariaAutoComplete: "list", ariaExpanded: "false" });
    field.setAttribute("aria-controls", list.id);
    list.role = "listbox";
    field.addEventListener("input", () => this.open());
    field.addEventListener("focus", () => this.open());
    field.addEventListener("blur", () => leads || this.show([]));
    field.addEventListener("keydown", (event) => this.press(event));
    list.addEventListener("mousedown", (event) => event.preventDefault());
  }

  open() {
    const words = folded(this.field.value).split(/[\s,]+/).filter(Boolean);
    const scored = this.offers().flatMap((offer) => {
      const own = folded(`${offer.text} ${offer.note ?? ""}`);
      return words.every((word) => own.includes(word)) ? [[likeness(words, own), offer]] : [];
    });
    this.show(scored.sort(([a], [b]) => b - a).map(([, offer]) => offer).slice(0, 50));
    if (this.leads && words.length) this.point(0);
  }

  show(offers) {
    this.shown = offers;
    const rows = offers.map((offer, place) =>
      element(
        "li",
        { role: "option", id: `${this.list.id}-${place}`, onclick: () => this.pick(offer) },
        element("span", {}, offer.text),
        offer.note && element("small", {}, offer.note),
      ),
    );
    this.list.replaceChildren(...rows);
    this.list.hidden = !rows.length;
    this.field.ariaExpanded = String(rows.length > 0);
    this.point(-1);
  }

  point(place) {
    this.place = Math.max(-1, Math.min(place, this.shown.length - 1));
    [...this.list.children].forEach((row, at) => (row.ariaSelected = String(at === this.place)));
    const row = this.list.children[this.place];
    this.field.setAttribute("aria-activedescendant", row?.id ?? "");
    if (row) reveal(row, this.list);
  }

  pick(offer) {
    this.show([]);
    this.onPick(offer.value ?? offer.text);
  }

  press(event) {
    const step = { ArrowDown: 1, ArrowUp: -1 }[event.key];
    if (step && this.shown.length) this.point(this.place + step);
    else if (event.key === "Enter" && !event.shiftKey && this.place >= 0) this.pick(this.shown[this.place]);
    else return;
    event.preventDefault();
    event.stopPropagation();
  }
}
