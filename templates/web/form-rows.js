// Tables that grow, and the lists of their rows' names. A row's id is its table's, a dot and its number.
"use strict";

const rows = (() => {
  const numberOf = (row) => Number(row.id.split(".").at(-1));
  const rowsOf = (table) => [...table.querySelectorAll(":scope > .row")];
  const field = (row, key) => row.querySelector(`[name="${CSS.escape(`${row.id}.${key}`)}"]`);
  const nameOf = (row) => field(row, "name")?.value.trim() || field(row, "_name")?.value || "";

  function add(table) {
    const pattern = table.querySelector(":scope > template");
    const others = rowsOf(table);
    const number = Math.max(0, ...others.map(numberOf)) + 1;
    pattern.insertAdjacentHTML("beforebegin", pattern.innerHTML.replaceAll(pattern.dataset.standIn, number));
    const row = pattern.previousElementSibling;
    const suggested = field(row, "_name");
    const taken = others.flatMap((other) => [nameOf(other), field(other, "_name")?.value]);
    if (suggested) suggested.value = pattern.dataset.suggested.split(",").find((name) => !taken.includes(name)) ?? "";
    return row;
  }

  /** The rows that a list offers: those of its own part of the problem, or else of the whole. */
  function offered(list) {
    const prefix = list.closest(".panel").dataset.prefix;
    return list.dataset.names.split(" ").flatMap((input) => {
      const tables = [prefix + input, input].map((id) => document.getElementById(id)).filter(Boolean);
      if (tables[0]?.matches(".table")) {
        const isFilled = tables.some((table) => [...table.elements].some((box) => box.type !== "checkbox" && box.value));
        return isFilled ? [{ row: input, value: input, text: tables[0].firstElementChild.textContent }] : [];
      }
      const own = tables.map(rowsOf).find((each) => each.length) ?? [];
      return own.map((row) => ({ row: row.id, value: nameOf(row) || String(numberOf(row)) }));
    });
  }

  /** What was chosen follows its row to a new name, and stays on offer even if its row is gone. */
  function chosenAmong(choices, chosen) {
    const kept = chosen.map(({ dataset, value }) => {
      const same = choices.find((each) => each.row === dataset.row) ?? choices.find((each) => each.value === value);
      return same ?? choices[choices.push({ row: "", value }) - 1];
    });
    return new Set(kept);
  }

  function refillSelect(list) {
    const choices = offered(list);
    const picked = [...list.selectedOptions].filter((option) => option.value);
    const chosen = chosenAmong(choices, list.name ? picked : picked.filter((each) => choices.some((one) => one.row === each.dataset.row)));
    const options = choices.map((each) => {
      const option = new Option(each.text ?? each.value, each.value, false, chosen.has(each));
      option.dataset.row = each.row;
      return option;
    });
    list.replaceChildren(...[...list.options].filter((option) => !option.value), ...options);
    if (chosen.size) list.value = [...chosen][0].value;
    if (!list.name) list.parentElement.hidden = choices.length < 2;
  }

  function refillTicks(list) {
    const choices = offered(list);
    const chosen = chosenAmong(choices, [...list.querySelectorAll(":checked")]);
    const labels = choices.map((each) => {
      const tick = Object.assign(document.createElement("input"), { type: "checkbox", name: `${list.id}._item` });
      Object.assign(tick, { value: each.value, checked: chosen.has(each) }).dataset.row = each.row;
      const label = document.createElement("label");
      label.append(tick, each.text ?? each.value);
      return label;
    });
    list.querySelectorAll(":scope > label").forEach((label) => label.remove());
    list.firstElementChild.after(...labels);
  }

  /** A box or an answer that is of some row takes the names of those chosen after its own. */
  function spellOut(choices) {
    const owner = choices.parentElement;
    const parts = [...choices.querySelectorAll("select")].map((list) => list.value).filter(Boolean);
    const name = [owner.dataset.quantity, ...parts].join(".");
    const control = owner.querySelector("input, textarea");
    if (control.type === "checkbox") control.value = name;
    else control.name = owner.closest(".panel").dataset.prefix + name;
  }

  /** The list in which something was just chosen is left alone, so that it keeps the focus. */
  function refresh(form, except) {
    for (const list of form.querySelectorAll("[data-names]")) {
      if (!list.contains(except ?? null)) (list.matches("select") ? refillSelect : refillTicks)(list);
    }
    form.querySelectorAll(".per").forEach(spellOut);
    for (const row of form.querySelectorAll(".row")) {
      const suggested = field(row, "_name");
      if (!suggested) continue;
      const legend = row.firstElementChild;
      legend.dataset.noun ??= legend.textContent.replace(/ \d+$/, "");
      const [noun, name] = [legend.dataset.noun, nameOf(row)];
      const isNamedByNoun = name.toLowerCase().startsWith(noun.toLowerCase());
      legend.textContent = isNamedByNoun ? noun + name.slice(noun.length) : `${noun}${name.length > 1 ? ":" : ""} ${name}`;
      field(row, "name")?.setAttribute("placeholder", suggested.value);
    }
  }

  return { add, refresh };
})();
