// The problem form. All that it knows of a problem is in the names of its fields.
"use strict";

const BOX = "input[type=text], textarea, select[name]";
const PAUSE_MS = 250;

const named = (panel, kind, quantity) => panel.querySelector(`${kind}[data-quantity="${CSS.escape(quantity)}"]`);

/** Moves a field out from among the other data. */
function bringUp(entry) {
  if (entry?.parentElement.matches(".spare > .list")) entry.closest(".panel").querySelector(".data").append(entry);
}

/** A quantity is given or asked for, never both. Unticking it brings back its value, or the one that was found. */
function swap(changed) {
  const owner = changed.closest(".entry, .offer");
  if (!owner?.dataset.quantity || owner.querySelector(".per")) return;
  const [panel, quantity] = [owner.closest(".panel"), owner.dataset.quantity];
  const entry = owner.matches(".entry") ? owner : named(panel, ".entry", quantity);
  const offer = owner.matches(".offer") ? owner : owner.closest(".row") ? null : named(panel, ".offer", quantity);
  const [box, tick] = [entry?.querySelector(BOX), (offer ?? owner).querySelector("input[type=checkbox]")];
  if (!box || !tick || (offer && entry.closest(".row"))) return;
  if (changed === box) {
    tick.checked &&= !box.value;
  } else if (tick.checked) {
    box.dataset.found = box.value;
    box.value = "";
  } else if (box.dataset.found && !box.value) {
    box.value = box.dataset.found;
    bringUp(entry);
  }
  if (entry.querySelector(".plot")) plotSoon(box);
}

const plotTimers = new WeakMap();

/** The engine reads the curve, so the plot shows just what a solution will use. */
function plotSoon(box) {
  clearTimeout(plotTimers.get(box));
  plotTimers.set(box, setTimeout(plot, PAUSE_MS, box));
}

async function plot(box) {
  const { form, value: text } = box;
  if (!form) return;
  const prefix = box.closest(".panel").dataset.prefix;
  const model = (form.elements[`${prefix}model`] ?? form.elements.model).value;
  const body = new URLSearchParams({ model, key: box.name.slice(prefix.length), text });
  const answer = await fetch(form.dataset.curve, { method: "POST", body }).then((each) => each.json(), () => null);
  if (!answer || box.value !== text) return;
  const entry = box.closest(".entry");
  entry.querySelector(":scope > .remark")?.setAttribute("hidden", "");
  entry.classList.remove("fault", "wanted");
  box.removeAttribute("aria-invalid");
  const place = entry.querySelector(".plot");
  place.innerHTML = answer.plot;
  if (answer.message) place.append(Object.assign(document.createElement("p"), { className: "remark", textContent: answer.message }));
}

/** The drawing and the first fields are those of the first example that takes the options chosen. */
function followOptions(form) {
  const examples = JSON.parse(form.dataset.examples);
  const agrees = ([name, word]) => [word, ""].includes(form.elements[name]?.value ?? "");
  const place = examples.findIndex((example) => Object.entries(example.words).every(agrees));
  if (place < 0 || examples.length < 2) return;
  document.querySelectorAll(".drawing > div").forEach((drawing, own) => (drawing.hidden = own !== place));
  for (const name of examples[place].fields) bringUp(named(form.querySelector(".panel"), ".entry", name));
}

function filter(box) {
  const plain = (text) => text.normalize("NFD").replace(/\p{M}/gu, "").toLowerCase();
  const words = plain(box.value).split(/\s+/);
  for (const item of box.nextElementSibling.children) {
    const text = plain(`${item.textContent} ${item.dataset.quantity}`);
    item.hidden = !words.every((word) => text.includes(word));
  }
}

function remove(button) {
  const gone = button.parentElement;
  gone.parentElement.querySelector(":scope > .add, :scope > .submit button").focus();
  gone.remove();
}

function changed(form, target) {
  rows.refresh(form, target);
  document.getElementById("stale")?.removeAttribute("hidden");
  keeping.keep(form);
}

document.documentElement.classList.add("js");

addEventListener("DOMContentLoaded", () => {
  const form = document.getElementById("problem");
  rows.refresh(form);
  form.addEventListener("input", ({ target }) => {
    if (target.matches(".filter")) return filter(target);
    swap(target);
    if (target.matches(".entry:has(> .plot) > textarea")) plotSoon(target);
    if (target.matches("select[name]")) followOptions(form);
    changed(form, target);
  });
  form.addEventListener("click", ({ target }) => {
    const added = target.matches(".add") && rows.add(target.parentElement);
    if (target.matches(".remove")) remove(target);
    if (target.matches(".add, .remove")) changed(form);
    if (added) added.querySelector(BOX).focus();
  });
  // Enter starts a new line in a curve, so Ctrl+Enter solves from anywhere.
  form.addEventListener("keydown", (event) => {
    if (event.key !== "Enter") return;
    if (event.ctrlKey || event.metaKey) form.requestSubmit();
    if (event.ctrlKey || event.metaKey || event.target.matches(".filter")) event.preventDefault();
  });
});
