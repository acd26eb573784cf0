// Nothing typed is lost. The address follows the form, so a reload or the way back finds it as it was left.
"use strict";

const keeping = (() => {
  const LAST = "solve:last";
  const RETRY_MS = 1000;
  let timer;

  /** The form as it stands, to be shown again and not solved. */
  function held(form, more = {}) {
    const address = new URL(form.getAttribute("action"), document.baseURI); // A field may be called "action".
    const filled = [...new FormData(form)].filter(([, text]) => text.trim());
    address.search = new URLSearchParams([...filled, ["_show", "form"], ...Object.entries(more)]);
    address.hash = "";
    return address.href;
  }

  function remember(form) {
    const last = { model: form.elements.model.value, address: held(form) };
    derive.store.set(LAST, last);
    derive.store.set(`solve:${last.model}`, last);
    return last.address;
  }

  function keep(form) {
    const address = remember(form);
    for (const link of document.querySelectorAll("a[hreflang]")) link.href = held(form, { _to: link.hreflang });
    // A browser refuses or drops changes of address that come too fast, so the last one is made again.
    clearTimeout(timer);
    timer = setTimeout(() => derive.setAddress(address), RETRY_MS);
    try {
      derive.setAddress(address);
    } catch {}
  }

  function offerToResume(note) {
    const last = derive.store.get(note.dataset.model ? `solve:${note.dataset.model}` : LAST);
    if (!last) return;
    note.firstElementChild.href = `${last.address}&_to=${document.documentElement.lang}`;
    note.hidden = false;
  }

  /** A box of free text gets back what was typed over the same starting text. */
  function keepText(box) {
    const key = `solve:text:${box.id}`;
    const from = box.defaultValue.replace(/^decimal = .*\n/m, "").replace(/(\d),(\d)/g, "$1.$2");
    const kept = derive.store.get(key);
    if (kept?.from === from && kept.text) {
      box.value = kept.text;
      box.closest("details")?.setAttribute("open", "");
    }
    box.addEventListener("input", () => derive.store.set(key, { from, text: box.value }));
    box.form.addEventListener("submit", () => derive.store.remove(key));
  }

  addEventListener("DOMContentLoaded", () => {
    document.querySelectorAll("#resume").forEach(offerToResume);
    document.querySelectorAll("#file, #q").forEach(keepText);
    document.getElementById("q")?.addEventListener("keydown", (event) => {
      if (event.key !== "Enter" || event.shiftKey) return;
      event.preventDefault();
      event.target.form.requestSubmit();
    });
    const form = document.getElementById("problem");
    form?.addEventListener("submit", () => clearTimeout(timer));
    if (!form || !("held" in form.dataset)) return;
    const shown = document.getElementById("file") ? { _show: "file" } : {};
    for (const link of document.querySelectorAll("a[hreflang]")) link.href = held(form, { _to: link.hreflang, ...shown });
  });

  return { keep };
})();
