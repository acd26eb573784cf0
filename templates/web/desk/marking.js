// Going through a pile: one question for the whole class, or one paper from top to bottom.

import { answersOn, answersTo, caption, doubted, isPresent, questions, whose } from "./answers.js";
import { commit, cutOut, focusCard, pressOnCard, setUpCard, showCard, showStanding } from "./card.js";
import { $, element, link, pointsFrom, pointsText, reveal, say } from "./page.js";
import { store } from "./store.js";

const ORDER = ["waiting", "done", "accepted", "void", "absent"];
const LOOK_AHEAD = 60;
/** `by` is `question` or `paper`, and `of` names it. The order stays as it was when the pile was picked up. */
let pile = { answers: [] };
let place = 0;
let rows = [];

const current = () => pile.answers[place];
const nameInPile = (answer) => (pile.by === "paper" ? answer.name : answer.id);
const isWaiting = (answer) => answer.standing === "waiting";
const isVoidForAll = () => store.get("everyone", current().name) === "void";
const choices = () =>
  pile.by === "paper"
    ? store.exam.papers.map((paper) => [paper.id, whose(paper)])
    : questions().map(({ name, problem, plain }) => [name, `${problem}. ${plain}`]);

export function setUpMarking() {
  setUpCard();
  $("confirm").onclick = confirm;
  $("back").onclick = () => step(-1);
  $("skip").onclick = () => step(1);
  $("previous-pile").onclick = () => turn(-1);
  $("next-pile").onclick = () => turn(1);
  $("pile").onchange = () => (commit(false) ? go({ [pile.by]: $("pile").value }) : ($("pile").value = pile.of));
  $("void").onclick = () => {
    if (commit(false)) store.set([[["everyone", current().name], isVoidForAll() ? null : "void"]]);
    focusCard();
  };
}

/** At once, and not on `hashchange`: the next key may already be on its way. */
function go(to) {
  history.pushState(null, "", link(to));
  dispatchEvent(new Event("hashchange"));
}

/** Returns whether there is such a pile. */
export function openPile(by, of, at) {
  const paper = store.exam.papers.find(({ id }) => id === of);
  const answers = by === "paper" ? (paper ? answersOn(paper) : []) : answersTo(of);
  if (!answers.length) return false;
  const isSame = pile.by === by && pile.of === of && at;
  const before = pile.answers.map(({ id }) => id);
  const rank = new Map(answers.map((each) => [each, isSame ? before.indexOf(each.id) : ORDER.indexOf(each.standing)]));
  if (by === "question") answers.sort((a, b) => rank.get(a) - rank.get(b));
  pile = { by, of, answers, waited: isSame ? pile.waited : answers.filter(isWaiting).length };
  $("pile").replaceChildren(...choices().map(([value, text]) => new Option(text, value, false, value === of)));
  rows = answers.map((answer, index) => {
    const cells = [element("span", {}, by === "paper" ? caption(answer.question) : whose(answer.paper))];
    const button = element("button", { type: "button", tabIndex: -1 }, ...cells, element("i"), element("b"));
    button.onclick = () => commit(false) && visit(index);
    return button;
  });
  $("rows").replaceChildren(...rows.map((row) => element("li", {}, row)));
  const start = answers.findIndex(at ? (answer) => nameInPile(answer) === at : isWaiting);
  visit(Math.max(start, 0), false);
  return true;
}

function visit(index, focuses = true) {
  place = index;
  history.replaceState(null, "", link({ [pile.by]: pile.of, at: nameInPile(current()) }));
  showCard(current());
  showProgress();
  reveal(rows[place], $("rows"));
  if (focuses) focusCard();
  for (const next of pile.answers.slice(place + 1, place + 4)) {
    if (cutOut(next)) new Image().src = cutOut(next);
    next.card();
  }
}

export function showProgress() {
  const standings = pile.answers.map((answer) => answer.standing);
  const count = (...kinds) => standings.filter((each) => kinds.includes(each)).length;
  rows.forEach((row, index) => {
    Object.assign(row, { className: standings[index], title: say(standings[index]), ariaCurrent: index === place });
    row.children[1].textContent = pile.answers[index].isOpen ? "" : pile.answers[index].read;
  });
  const [left, marked] = [count("waiting"), count("done", "accepted", "void")];
  $("left").textContent = say(left ? "left" : marked ? "none_left" : "nothing_yet", { count: left });
  Object.assign($("progress"), { max: left + marked || 1, value: marked });
  $("void").textContent = say(isVoidForAll() ? "unvoid" : "make_void");
  showStanding();
  showEarnings();
}

let round = 0;

/** One request at a time, from the answer on the desk onwards, so that typing never waits behind them. */
async function showEarnings() {
  const [own, { answers }, cells, start] = [++round, pile, rows.map((row) => row.lastChild), place];
  for (let ahead = 0; ahead < Math.min(answers.length, LOOK_AHEAD) && own === round; ahead++) {
    const index = (start + answers.length - 1 + ahead) % answers.length;
    const answer = answers[index];
    let points = answer.given ?? (answer.isOpen ? pointsFrom(answer.read) : null);
    if (points === null && answer.reading && !answer.isOpen) {
      const asked = answer.marks();
      const mark = (asked.value ?? (await asked.catch(() => null)))?.[answer.name];
      if (!mark || own !== round) return;
      if (!["correct", "follow_through"].includes(mark.status)) doubted.add(`${answer.id} ${answer.name}`);
      points = ["unreadable", "pending"].includes(mark.status) ? NaN : mark.points;
    }
    cells[index].textContent = points === null || answer.isVoid || (answer.ruling && !answer.isScored) ? "" : Number.isNaN(points) ? "?" : pointsText(points);
  }
}

function step(by) {
  if (commit(false)) visit(Math.max(0, Math.min(place + by, pile.answers.length - 1)));
}

function turn(by) {
  const names = choices().map(([name]) => name);
  const next = names[names.indexOf(pile.of) + by];
  if (commit(false) && next !== undefined) go({ [pile.by]: next });
}

/** After the last that waited comes the next pile with any waiting, and after them all the overview. */
function confirm() {
  if (!commit(true)) return;
  const isReviewed = pile.by === "question" && place === pile.waited - 1;
  if (place + 1 < pile.answers.length && !isReviewed) return visit(place + 1);
  const names = choices().map(([name]) => name);
  const at = names.indexOf(pile.of);
  const [later, earlier] = [names.slice(at + 1), names.slice(0, at)];
  const paper = (id) => store.exam.papers.find((each) => each.id === id);
  const hasWork = (name) => (pile.by === "paper" ? answersOn(paper(name)) : answersTo(name)).some(isWaiting);
  const isToType = (name) => pile.by === "paper" && !store.exam.has_scans && !isPresent(paper(name));
  const next = later.find((name) => isToType(name) || hasWork(name)) ?? earlier.find(hasWork);
  go(next === undefined ? {} : { [pile.by]: next });
}

/** Returns whether the key was the desk's. */
export function pressOnPile(event) {
  const { key, target, shiftKey, repeat } = event;
  if (target.matches("select") || (key === "Enter" && target.matches("a, button, summary"))) return false;
  // A key that is held down would confirm readings that nobody has seen.
  if (key === "Enter") shiftKey ? step(-1) : repeat || confirm();
  else if (key === "ArrowUp" || key === "ArrowDown") step(key === "ArrowUp" ? -1 : 1);
  else if (key === "PageUp" || key === "PageDown") turn(key === "PageUp" ? -1 : 1);
  else return pressOnCard(event);
  return true;
}
