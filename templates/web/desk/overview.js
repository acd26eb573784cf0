// What is left to do, which sheets are missing, and the way to the marks.

import { answersOn, caption, doubted, isPresent, questions, whose } from "./answers.js";
import { nameless, unmatched } from "./names.js";
import { $, address, ask, element, link, pointsText, say, stamp } from "./page.js";
import { store } from "./store.js";

const paragraph = (text, className = "") => element("p", { className }, text);

export function setUpOverview() {
  $("grade-form").onsubmit = async (event) => {
    event.preventDefault();
    const form = new FormData(event.target);
    const options = { formats: form.getAll("format"), out_of: form.get("out_of") };
    $("grade").disabled = true;
    $("graded").replaceChildren(paragraph(say("grading"), "small"));
    try {
      while (store.queue.length && !store.failure) await new Promise((resolve) => setTimeout(resolve, 100));
      if (store.queue.length) throw new Error(say("save_first"));
      const { summary, warnings, files, pending } = await ask("grade", { stamp }, options, 3600);
      for (const [id, name] of pending) doubted.add(`${id} ${name}`);
      showOverview();
      const links = files.map((name) => element("a", { href: address("file", { name }) }, `↓ ${name}`));
      $("graded").replaceChildren(
        ...summary.map((line) => paragraph(line)),
        element("p", { className: "chips" }, ...links),
        ...warnings.map((warning) => paragraph(warning, "caution")),
      );
    } catch (failure) {
      $("graded").replaceChildren(paragraph(failure.message, "alert"));
    }
    $("grade").disabled = false;
  };
}

export function showOverview() {
  const { papers, has_scans: hasScans, set_aside: setAside, other_rows: otherRows } = store.exam;
  const all = papers.flatMap(answersOn).map((answer) => ({ name: answer.name, id: answer.id, is: answer.standing }));
  const waiting = all.filter(({ is }) => is === "waiting");
  const present = papers.filter(isPresent);
  const unfinished = new Set(waiting.map(({ id }) => id));

  $("headline").textContent = say(waiting.length ? "to_review" : present.length ? "all_marked" : "no_answers", {
    count: waiting.length,
  });
  $("tally").textContent = present.length
    ? say("papers_tally", { done: present.length - unfinished.size, present: present.length, count: papers.length })
    : say("how_to_start");
  const first = questions().find(({ name }) => waiting.some((each) => each.name === name));
  const toType = papers.find((paper) => unfinished.has(paper.id) || !isPresent(paper));
  const [start, type] = [$("start"), $("type")];
  Object.assign(start, { hidden: !first, href: first ? link({ question: first.name }) : "" });
  Object.assign(type, { hidden: !toType, href: toType ? link({ paper: toType.id }) : "" });
  type.classList.toggle("primary", !first && !hasScans);
  $("to-names").hidden = !nameless().length;
  $("to-names").textContent = say(unmatched().length ? "names_left" : "names", { count: unmatched().length });

  $("questions").replaceChildren(...questions().flatMap((question, place, list) => questionRows(question, list[place - 1], all)));
  $("papers").replaceChildren(
    ...papers.map((paper) => {
      const className = unfinished.has(paper.id) ? "waiting" : isPresent(paper) ? "done" : "absent";
      return element("a", { className, href: link({ paper: paper.id }), title: say(className) }, whose(paper));
    }),
  );
  const missing = papers.filter((paper) => paper.missing && answersOn(paper).some((each) => !each.reading || each.standing === "waiting"));
  $("missing").hidden = !missing.length && !setAside.length;
  $("missing-sheets").textContent = missing.length ? say("missing_sheets", { papers: missing.map(whose).join(", ") }) : "";
  const aside = setAside.flatMap((name, place) => [
    " ",
    element("a", { href: address("picture", { aside: name }), target: "_blank" }, String(place + 1)),
  ]);
  $("set-aside").replaceChildren(...(aside.length ? [say("set_aside"), ...aside] : []));
  Object.assign($("other-rows"), { hidden: !otherRows.length, textContent: say("other_rows", { rows: otherRows.join(", ") }) });
  $("grade-note").textContent = unfinished.size ? say("no_total_yet", { count: unfinished.size }) : "";
}

function questionRows(question, previous, all) {
  const own = all.filter(({ name }) => name === question.name);
  const count = (...kinds) => own.filter(({ is }) => kinds.includes(is)).length;
  const [left, marked, isVoid] = [count("waiting"), count("done", "accepted"), count("void") > 0];
  const row = element(
    "a",
    { href: link({ question: question.name }), className: isVoid ? "void" : left ? "waiting" : marked ? "done" : "absent" },
    caption(question),
    element("small", {}, say("worth", { points: pointsText(question.share) })),
    element("progress", { max: left + marked || 1, value: marked, ariaHidden: true }),
    element("b", {}, isVoid ? say("void") : left ? say("left", { count: left }) : marked ? "✓" : ""),
  );
  return question.title === previous?.title ? [row] : [element("h3", {}, question.title), row];
}
