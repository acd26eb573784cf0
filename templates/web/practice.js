// Marks answers and uncovers steps. Every value, margin and unit comes worked out in the page's key (see bands.py).
"use strict";

const QUANTITY = /^([-+]?(?:\d[\d.,]*|[.,]\d+))(?:(?:e|[x×*·]10\^)([-+]?\d+))?(?:\/(\d[\d.,]*))?([^\d.,+-].*)?$/i;
const RAISED = "⁰¹²³⁴⁵⁶⁷⁸⁹⁻";

/** Something typed that cannot be marked, with what to tell the student. */
class Unreadable extends Error {}

/** What digits can mean: both marks are decimal, and `1,500` may also be 1500. */
function decimals(digits) {
  const grouped = digits.match(/^([-+]?[1-9]\d{0,2}([.,])\d{3}(?:\2\d{3})*)(?:(?!\2)[.,](\d+))?$/);
  const plain = Number(digits.replace(",", "."));
  return [plain, grouped ? Number(`${grouped[1].replace(/[.,]/g, "")}.${grouped[3] ?? 0}`) : NaN].filter(isFinite);
}

/** The numbers that a text can mean, and the unit after them as `bands.py` spells it. */
function parsed(text, key) {
  const bare = text
    .replace(/^[^=]*=|^\s*[≈~]/, "")
    .replace(/[⁰¹²³⁴⁵⁶⁷⁸⁹⁻]+/g, (raised) => "^" + [...raised].map((sign) => "0123456789-"[RAISED.indexOf(sign)]).join(""))
    .replace(/[−–‑]/g, "-")
    .replace(/(\d)\s+(?=\d{3}\b)/g, "$1")
    .replace(/(\d)\s+1\//, "$1·1/")
    .replace(/(\d)\s+(?=\d)/, "$1-")
    .replace(/\s+/g, "");
  const [, digits, exponent = 0, below = "1", unit = ""] = bare.match(QUANTITY) ?? [];
  const values = digits ? decimals(digits).map((value) => (value * 10 ** exponent) / decimals(below)[0]) : [];
  if (!values.length || !values.every(isFinite)) throw new Unreadable(key.unreadable);
  return { values, unit: unit.replace(/[*·⋅.^()]|-(?!\d)/g, "").replace(/[µμ]/g, "u") };
}

/** For each of an answer's numbers, the values that it can have in the answer's unit. */
function typedRow(texts, isList, answer, key) {
  const cells = (isList ? listed(texts[0]) : texts).map((text) => parsed(text, key));
  // A unit after a list's last number alone serves them all.
  const shared = isList && cells.slice(0, -1).every((cell) => !cell.unit) ? cells.at(-1)?.unit : "";
  return cells.map(({ values, unit }, place) => {
    const factors = answer.units[isList ? 0 : place];
    if (!Object.hasOwn(factors, unit || shared)) throw new Unreadable(answer.wrongUnit);
    return values.map((value) => value * factors[unit || shared]);
  });
}

function listed(text) {
  if (/^(none|ningun[oa])$/i.test(text)) return [];
  const open = text.replace(/^[([](.*)[)\]]/, "$1");
  const separator = open.includes(";") ? ";" : open.includes(", ") ? ", " : /\s+(?=[-+−]?[\d.])/;
  return open.split(separator).filter((cell) => cell.trim());
}

function within([centre, margin, period], value) {
  const gap = Math.abs(value - centre);
  return (period ? Math.min(gap % period, period - (gap % period)) : gap) <= margin;
}

/** The status and the feedback, as HTML, for the texts in an answer's boxes. */
function judged(texts, kind, answer, key) {
  if (!texts.some(Boolean)) return ["", ""];
  if (!texts[0]) return ["unreadable", key.incomplete];
  let row;
  try {
    const typed = texts[1] ? texts : texts[0].split(/[@∠]/, texts.length);
    row = typedRow(typed, kind === "list", answer, key);
  } catch (error) {
    if (error instanceof Unreadable) return ["unreadable", error.message];
    throw error;
  }
  const right = answer.bands[0][2];
  if (kind === "phasor" && row.length === 1) {
    // A phasor of no size has no angle to ask for.
    if (right[1][1] < right[1][2]) return ["unreadable", key.incomplete];
    row.push([0]);
  }
  const holds = (spans) =>
    spans.length === row.length && spans.every((span, place) => row[place].some((value) => within(span, value)));
  const band = answer.bands.find(([, , spans]) => holds(spans));
  return band ?? ["wrong", row.length === right.length ? key.wrong : answer.wrongCount];
}

/** Which exercises this browser has solved. Storage may be forbidden, and then nothing is remembered. */
const solved = {
  name: (exercise) => `derive:${document.querySelector(".brand").pathname}:${exercise}`,
  has(exercise) {
    try {
      return localStorage.getItem(this.name(exercise)) !== null;
    } catch {
      return false;
    }
  },
  add(exercise) {
    try {
      localStorage.setItem(this.name(exercise), "solved");
    } catch {}
  },
};

function setUpAnswers(form) {
  const key = JSON.parse(document.getElementById("key").textContent);
  const rows = [...form.querySelectorAll(".answer")];
  const tally = document.getElementById("tally");

  function show(row, status, feedback) {
    row.dataset.status = status;
    row.querySelector(".mark").innerHTML = feedback;
    for (const box of row.querySelectorAll("input, select")) {
      box.setAttribute("aria-invalid", Boolean(status) && status !== "correct");
    }
  }

  form.addEventListener("input", ({ target }) => {
    show(target.closest(".answer"), "", "");
    tally.textContent = "";
  });
  form.addEventListener("submit", (event) => {
    event.preventDefault();
    for (const row of rows) {
      const texts = [...row.querySelectorAll("[type=text], input:checked, select")].map((box) => box.value.trim());
      show(row, ...judged(texts, row.dataset.kind, key.answers[row.dataset.name], key));
    }
    const right = rows.filter((row) => row.dataset.status === "correct").length;
    const outcome = right === rows.length ? "all" : rows.some((row) => row.dataset.status) ? "some" : "none";
    tally.textContent = tally.dataset[outcome].replace("{right}", right);
    tally.className = outcome;
    if (outcome === "all" && form.dataset.exercise) solved.add(form.dataset.exercise);
  });
}

function setUpSteps(solution) {
  const steps = [...solution.querySelectorAll(".reveal")];
  const [stepper, hint, next, all, count, spoken] = ["stepper", "hint", "next", "all", "shown", "spoken"].map((id) =>
    document.getElementById(id),
  );
  let shown = 0;

  function update() {
    const step = steps[shown];
    const hasHint = Boolean(step) && "hint" in step.dataset && !step.classList.contains("hinted");
    if (!hasHint && document.activeElement === hint) next.focus({ preventScroll: true });
    hint.disabled = !hasHint;
    stepper.hidden = !step;
    count.textContent = count.dataset.text.replace("{shown}", shown);
  }

  /** The buttons keep the focus for the next press; when they go, the step takes it. */
  function present(step) {
    update();
    if (stepper.hidden) {
      step.tabIndex = -1;
      step.focus({ preventScroll: true });
    } else {
      spoken.textContent = step.innerText;
      stepper.scrollIntoView({ block: "nearest" });
    }
    step.scrollIntoView({ block: "nearest" });
  }

  function uncover(howMany) {
    const fresh = steps.slice(shown, shown + howMany);
    for (const step of fresh) step.className = "reveal shown";
    shown += fresh.length;
    present(fresh[0]);
  }

  hint.addEventListener("click", () => {
    steps[shown].classList.add("hinted");
    present(steps[shown]);
  });
  next.addEventListener("click", () => uncover(1));
  all.addEventListener("click", () => uncover(steps.length));
  update();
}

// A page that is gone back to is not loaded again, so the ticks are set whenever it is shown.
addEventListener("pageshow", () => {
  for (const card of document.querySelectorAll("a[data-exercise]")) {
    card.querySelector(".done").hidden = !solved.has(card.dataset.exercise);
  }
});

// Set before the page is drawn, so that the solution never flashes up.
document.documentElement.classList.add("js");

addEventListener("DOMContentLoaded", () => {
  if (!document.getElementById("answers")) return;
  setUpAnswers(document.getElementById("answers"));
  setUpSteps(document.getElementById("solution"));
});
