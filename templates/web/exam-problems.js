// The exam page's list of problems, drawn from its state.
"use strict";

function problemList(form, say) {
  const list = document.getElementById("problems");
  const ticks = [...form.querySelectorAll("[name=exercise]")];
  const titles = new Map(ticks.map((tick) => [tick.value, tick.parentElement.textContent.trim()]));
  const unfolded = new WeakSet();
  const isOwn = (problem) => "text" in problem || "question" in problem;
  const opening = (text) => (text.length > 50 ? `${text.slice(0, 50).replace(/\s+\S*$/, "")}…` : text);

  function title(problem) {
    const { exercise, question } = problem;
    if (question) return question.title?.trim() || opening(question.statement?.trim() ?? "") || say("question");
    if (isOwn(problem)) return /^pasted-\d+\.toml$/.test(exercise) ? say("pasted") : exercise;
    const names = [exercise].flat().map((name) => titles.get(name) ?? name);
    return names.length > 1 ? say("one_of", { names: names.join("; ") }) : names[0];
  }

  function item(problem, index, all) {
    const row = document.getElementById("problem").content.firstElementChild.cloneNode(true);
    const shows = { calculated: !problem.question, text: "text" in problem, question: problem.question };
    row.id = `problem-${index + 1}`;
    for (const part of row.querySelectorAll("[data-for]")) if (!shows[part.dataset.for]) part.remove();
    for (const field of row.querySelectorAll("[data-key]")) field.value = problem[field.dataset.key] ?? "";
    for (const field of row.querySelectorAll("[data-question]")) field.value = problem.question[field.dataset.question] ?? "";
    row.querySelector("[data-do=up]").disabled = index === 0;
    row.querySelector("[data-do=down]").disabled = index === all.length - 1;
    const details = row.querySelector("details");
    if (details) {
      details.open = unfolded.has(problem);
      details.addEventListener("toggle", () => (details.open ? unfolded.add(problem) : unfolded.delete(problem)));
    }
    return row;
  }

  /** What may change while the teacher types: the titles and the total. */
  function label(problems) {
    problems.forEach((problem, index) => {
      const row = list.children[index];
      const name = `${index + 1}. ${title(problem)}`;
      row.querySelector("b").textContent = name;
      for (const button of row.querySelectorAll("button")) button.setAttribute("aria-label", `${button.title}: ${name}`);
    });
    const points = problems.reduce((sum, each) => sum + Number(each.points.trim().replace(",", ".") || NaN), 0);
    const shown = points.toLocaleString(document.documentElement.lang, { maximumFractionDigits: 2 });
    document.getElementById("total").textContent = problems.length && points >= 0 ? say("total", { points: shown }) : "";
  }

  function draw(problems) {
    list.replaceChildren(...problems.map(item));
    document.getElementById("no-problems").hidden = problems.length > 0;
    for (const tick of ticks) tick.checked = problems.some((each) => each.exercise === tick.value && !isOwn(each));
    label(problems);
  }

  return {
    draw,
    label,
    title,
    isOwn,
    unfold: (problem) => unfolded.add(problem),
    row: (index) => list.children[index],
    placeOf: (element) => [...list.children].indexOf(element.closest("#problems > li")),
  };
}
