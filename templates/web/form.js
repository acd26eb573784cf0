// Conveniences for the problem form. All that it knows of a problem is in the names of its fields.
"use strict";

const BOX = "input[type=text], textarea, select";

/** A quantity is given or asked for, never both. Unticking it brings back its value, or the one that was found. */
function swap(changed) {
  const entry = changed.closest(".entry");
  const [box, tick] = [entry?.querySelector(BOX), entry?.querySelector("input[type=checkbox]")];
  if (!box || !tick) return;
  if (changed === box) {
    tick.checked &&= !box.value;
  } else if (tick.checked) {
    box.dataset.found = box.value;
    box.value = "";
  } else {
    box.value = box.dataset.found ?? "";
  }
}

function addRow(button) {
  const pattern = button.previousElementSibling;
  const rows = [...button.parentElement.querySelectorAll(":scope > .row")];
  const number = Math.max(0, ...rows.map((row) => Number(row.dataset.number))) + 1;
  pattern.insertAdjacentHTML("beforebegin", pattern.innerHTML.replaceAll(pattern.dataset.standIn, number));
  pattern.previousElementSibling.querySelector(BOX).focus();
}

function remove(button) {
  const gone = button.parentElement;
  gone.parentElement.querySelector(":scope > .add, :scope > .submit button").focus();
  gone.remove();
}

function markStale() {
  document.getElementById("stale")?.removeAttribute("hidden");
}

document.documentElement.classList.add("js");

addEventListener("DOMContentLoaded", () => {
  const form = document.getElementById("problem");
  form.addEventListener("input", ({ target }) => {
    swap(target);
    markStale();
  });
  form.addEventListener("click", ({ target }) => {
    if (target.matches(".add")) addRow(target);
    if (target.matches(".remove")) remove(target);
    if (target.matches(".add, .remove")) markStale();
  });
  // Enter starts a new line in a curve, so Ctrl+Enter solves from anywhere.
  form.addEventListener("keydown", (event) => {
    if (event.key === "Enter" && (event.ctrlKey || event.metaKey)) form.requestSubmit();
  });
});
