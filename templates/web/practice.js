// The practice page: checking answers, giving hints, uncovering steps, and keeping all that for the next visit.
"use strict";

(() => {
  const MOST_KEPT = 300;
  const MISTAKEN = ["wrong", "slip"];
  const byId = (id) => document.getElementById(id);

  /** A record for each set of numbers, the latest first. A site in another language finds the same ones. */
  const records = {
    all() {
      const all = derive.sharedStore.get("practice:work");
      return Array.isArray(all) ? all : [];
    },
    keep(work) {
      const others = this.all().filter((each) => each.digest !== work.digest);
      derive.sharedStore.set("practice:work", [work, ...others].slice(0, MOST_KEPT));
    },
  };

  /** What scrolls by itself must be within reach of a keyboard. */
  function reachScrollers() {
    for (const box of document.querySelectorAll("main :is(.equation, .table, p, figcaption, .marked > *, .question, .contents ul)")) {
      const overflows = box.scrollWidth > box.clientWidth || box.scrollHeight > box.clientHeight;
      if (overflows && getComputedStyle(box).overflowX !== "visible") box.tabIndex = 0;
      else if (box.tabIndex === 0) box.removeAttribute("tabindex");
    }
  }

  /** Brings the start of something new into view, and as much as fits of what follows it down to `last`. */
  function bringIntoView(first, last = first) {
    reachScrollers();
    last.scrollIntoView({ block: "nearest" });
    if (first.getBoundingClientRect().top < 0) first.scrollIntoView({ block: "start" });
  }

  const boxesOf = (row) => [...row.querySelectorAll("input, select")];
  const textsOf = (row) => boxesOf(row).map((box) => (box.type === "radio" && !box.checked ? "" : box.value));

  /** The answer as one text, as a table of answers would hold it. */
  function cellOf(row) {
    const texts = textsOf(row).map((text) => text.trim());
    return row.dataset.kind === "phasor" && texts[1] ? texts.join(" @ ") : texts.join("");
  }

  function setUpAnswers(form, work, keep) {
    const rows = [...form.querySelectorAll(".answer")];
    const key = JSON.parse(byId("key")?.textContent ?? "null");
    const tally = byId("tally");
    let latest = 0;

    function report(outcome, right) {
      tally.textContent = tally.dataset[outcome]?.replace("{right}", right) ?? "";
      tally.className = outcome;
    }

    function show(row, [status, feedback] = ["", ""]) {
      row.dataset.status = status;
      row.querySelector(".mark").innerHTML = feedback;
      for (const box of boxesOf(row)) box.setAttribute("aria-invalid", Boolean(status) && status !== "correct");
    }

    async function marksFor(typed) {
      if (key) return markByKey(typed, key);
      const answer = await fetch(form.dataset.marks, { method: "POST", body: new URLSearchParams(typed) });
      return answer.json();
    }

    /** A reply is dropped if the student has typed or asked again meanwhile. */
    async function check(given = rows.filter(cellOf)) {
      const turn = ++latest;
      if (!given.length) return report("none");
      work.checked = given.map((row) => row.dataset.name);
      keep();
      report("checking");
      const marks = await marksFor(Object.fromEntries(given.map((row) => [row.dataset.name, cellOf(row)]))).catch(() => null);
      if (turn !== latest) return;
      if (!marks) return report("failed");
      for (const row of rows) show(row, marks[row.dataset.name]);
      const right = rows.filter((row) => row.dataset.status === "correct").length;
      report(right === rows.length ? "all" : "some", right);
      if (right === rows.length && work.exercise) derive.store.set(`practice:solved:${work.exercise}`, true);
      reachScrollers();
    }

    form.addEventListener("input", ({ target }) => {
      const row = target.closest(".answer");
      latest += 1;
      show(row);
      report("");
      work.typed[row.dataset.name] = textsOf(row);
      work.checked = work.checked.filter((name) => name !== row.dataset.name);
      keep();
    });
    form.addEventListener("submit", (event) => {
      event.preventDefault();
      check();
    });

    function restore() {
      latest += 1;
      report("");
      for (const row of rows) {
        show(row);
        boxesOf(row).forEach((box, place) => {
          const text = work.typed[row.dataset.name]?.[place] ?? "";
          if (box.type === "radio") box.checked = text === box.value;
          else box.value = text;
        });
      }
      const checked = rows.filter((row) => work.checked.includes(row.dataset.name) && cellOf(row));
      if (checked.length) check(checked);
    }

    return { restore, checkFresh: () => rows.some((row) => cellOf(row) && !row.dataset.status) && check() };
  }

  function setUpHints(form, work, keep, answers) {
    const lists = [...form.querySelectorAll(".hints")].sort((a, b) => a.dataset.order - b.dataset.order);
    const rows = lists.map((list) => list.closest(".answer"));
    let visited;

    /** A mistake comes before a blank. Of either, the first in the working, unless the student has clicked on another. */
    function needy() {
      const open = [visited, ...rows].filter((row) => rows.includes(row) && row.dataset.status !== "correct");
      const mistaken = open.filter((row) => MISTAKEN.includes(row.dataset.status));
      const hasMore = (row) => row.querySelector(".hint[hidden]:not(.last)");
      return mistaken.find(hasMore) ?? mistaken[0] ?? open.find((row) => row.dataset.status !== "follow_through") ?? open[0];
    }

    function restore() {
      for (const row of rows) {
        const count = work.hints[row.dataset.name] ?? 0;
        row.querySelectorAll(".hint").forEach((hint, place) => (hint.hidden = place >= count));
      }
    }

    form.addEventListener("focusin", ({ target }) => (visited = target.closest(".answer") ?? visited));
    form.addEventListener("input", () => (visited = null));
    byId("hint")?.addEventListener("click", async () => {
      await answers.checkFresh();
      const row = needy();
      if (!row) return;
      const hint = row.querySelector(".hint[hidden]") ?? row.querySelector(".hint.last");
      work.hints[row.dataset.name] = [...hint.parentNode.children].indexOf(hint) + 1;
      keep();
      restore();
      bringIntoView(hint);
    });
    return { restore };
  }

  function setUpSteps(solution, work, keep) {
    const steps = [...solution.querySelectorAll(".reveal")];
    const [stepper, count] = [byId("stepper"), byId("shown")];

    function restore() {
      steps.forEach((step, place) => step.classList.toggle("shown", place < work.steps));
      stepper.hidden = work.steps >= steps.length;
      count.textContent = count.dataset.text.replace("{shown}", work.steps);
    }

    /** The buttons keep the focus for the next press; when they go, the step takes it. */
    function uncover(howMany) {
      const step = steps[work.steps];
      work.steps += howMany;
      keep();
      restore();
      if (stepper.hidden) {
        step.tabIndex = -1;
        step.focus({ preventScroll: true });
      } else {
        byId("spoken").textContent = step.innerText;
      }
      bringIntoView(step, stepper.hidden ? step : stepper);
    }

    byId("next").addEventListener("click", () => uncover(1));
    byId("all").addEventListener("click", () => uncover(steps.length));
    return { restore };
  }

  function setUpModels(form, work, keep) {
    const models = [...form.querySelectorAll("details")];
    const note = () => {
      work.opened = models.map((model) => model.open);
      keep();
      reachScrollers();
    };
    for (const model of models) model.addEventListener("toggle", note);
    return { restore: () => models.forEach((model, place) => (model.open = Boolean(work.opened[place]))) };
  }

  function setUpPractice(form) {
    const { digest, exercise, set, sets } = form.dataset;
    // A list of exercises cannot know whether a site still has the set that was last worked on, and its first page can.
    const resumed = Number(location.hash.match(/^#set-(\d+)$/)?.[1]);
    if (resumed > 1 && resumed <= sets) return location.replace(`${resumed}.html`);

    const untouched = () => ({ typed: {}, checked: [], hints: {}, steps: 0, opened: [] });
    const work = {};
    const keep = () => records.keep(work);
    const answers = setUpAnswers(form, work, keep);
    const parts = [answers, setUpHints(form, work, keep, answers), setUpSteps(byId("solution"), work, keep), setUpModels(form, work, keep)];

    function start(kept) {
      Object.assign(work, untouched(), kept, { digest, exercise, set: Number(set) });
      keep();
      for (const part of parts) part.restore();
    }

    const resume = () => start(records.all().find((each) => each.digest === digest));
    byId("again").addEventListener("click", () => {
      start();
      form.querySelector("input, select")?.focus();
    });
    addEventListener("pageshow", (event) => event.persisted && resume());
    resume();
  }

  /** An exercise's card has a tick once it is solved, and leads to the numbers that were last worked on. */
  function updateCards() {
    const all = records.all();
    for (const card of document.querySelectorAll("a[data-exercise]")) {
      const { exercise } = card.dataset;
      const address = new URL(card.href);
      const set = all.find((each) => each.exercise === exercise)?.set;
      card.querySelector(".done").hidden = !derive.store.get(`practice:solved:${exercise}`);
      if (!address.pathname.includes("/practice/")) continue;
      if (address.pathname.endsWith(".html")) address.hash = set > 1 ? `set-${set}` : "";
      else if (set > 1) address.searchParams.set("set", set);
      else address.searchParams.delete("set");
      card.href = address;
    }
  }

  // Set before the page is drawn, so that the solution never flashes up.
  document.documentElement.classList.add("js");

  addEventListener("DOMContentLoaded", () => byId("answers") && setUpPractice(byId("answers")));
  addEventListener("resize", reachScrollers);
  // A page that is gone back to is not loaded again, so this is done whenever it is shown.
  addEventListener("pageshow", () => {
    updateCards();
    document.fonts.ready.then(reachScrollers);
  });
})();
