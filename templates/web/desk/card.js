// The answer on the desk: its handwriting, its fields, and what it earns.

import { caption, isPresent, whose } from "./answers.js";
import { Chooser } from "./choosing.js";
import { $, address, element, link, pointsFrom, pointsText, say, tidied } from "./page.js";
import { editLine, pressLetter, setUpRubric, showRubric } from "./rubric.js";
import { store } from "./store.js";

const PAUSE_MS = 60;
let answer, timer, wasWarned;
/** What the fields held when they were last filled. Whatever differs from it was typed. */
let filled = {};

const mainField = () => $(answer.isOpen ? "points" : "read");
const isTyped = (id) => $(id).value !== filled[id];
const hidden = (id, is) => ($(id).hidden = Boolean(is));

export const hasTyping = () => Boolean(answer) && (isTyped("read") || isTyped("points"));
export const focusCard = () => (mainField().focus({ preventScroll: true }), mainField().select());
export const cutOut = (one) =>
  one.paper.cut_outs.includes(one.name) ? address("picture", { id: one.id, answer: one.name }) : "";

export function setUpCard() {
  setUpRubric(() => {
    fill("points");
    showPoints();
    showLines();
    $("points").select();
  });
  for (const id of ["read", "points"]) {
    $(id).oninput = () => {
      wasWarned = false;
      $("fault").textContent = "";
      clearTimeout(timer);
      timer = setTimeout(showPoints, id === "read" ? PAUSE_MS : 0);
    };
  }
  for (const id of ["comment", "general"]) {
    const name = () => (id === "comment" ? answer.name : "");
    const save = () => store.set([[["comment", answer.id, name()], tidied($(id).value) || null]], true);
    $(id).oninput = save;
    new Chooser($(id), $(`${id}s`), () => earlierComments(name()), (text) => (($(id).value = text), save()));
  }
  $("whole").onclick = $("writing").onclick = showPages;
  $("pages").onclick = () => $("pages").close();
  $("pages").onkeydown = (event) => event.key === "?" && (event.preventDefault(), $("pages").close());
}

/** Those of this question first, and of those the commonest. */
function earlierComments(name) {
  const weights = new Map();
  for (const [[, id, to], text] of store.all("comment")) {
    if (Boolean(to) !== Boolean(name) || (id === answer.id && to === name)) continue;
    weights.set(text, (weights.get(text) ?? 0) + (to === name ? 1000 : 1));
  }
  return [...weights].sort(([, a], [, b]) => b - a).map(([text]) => ({ text }));
}

function fill(...ids) {
  const points = answer.given === null ? (answer.isOpen ? answer.read : "") : pointsText(answer.given);
  const texts = { read: answer.read, points, comment: answer.comment, general: store.get("comment", answer.id, "") };
  for (const id of ids) {
    if (tidied($(id).value) !== (texts[id] ?? "")) $(id).value = texts[id] ?? "";
    filled[id] = $(id).value;
  }
}

export function showCard(shown) {
  answer = shown;
  wasWarned = false;
  const { paper, question } = answer;
  $("student").replaceChildren(element("a", { href: link({ paper: paper.id, at: answer.name }) }, whose(paper)));
  $("asked").replaceChildren(element("a", { href: link({ question: answer.name, at: paper.id }) }, caption(question)));
  $("unit").textContent = question.unit;
  $("read").placeholder = question.example;
  $("share").textContent = say("out_of", { share: pointsText(question.share) });
  $("fault").textContent = "";
  // A new element, so that the last student's writing never stands in while this one's loads.
  const picture = cutOut(answer) && element("img", { src: cutOut(answer), alt: say("handwriting") });
  $("writing").replaceChildren(picture);
  hidden("writing", !picture);
  hidden("whole", !paper.pages.length);
  hidden("reading", answer.isOpen);
  fill("read", "points", "comment", "general");
  showStanding();
  showPoints();
  showDetails(answer.card().value);
  answer.card().then((card) => answer === shown && showDetails(card), report);
}

export function showStanding() {
  const [standing, { paper }] = [answer.standing, answer];
  const isUnscanned = paper.missing && !cutOut(answer);
  const ruling = answer.isScored ? null : answer.ruling;
  const notes = { void_note: answer.isVoid, ruling_note: ruling, absent_note: isPassedOver(), unscanned_note: isUnscanned };
  const note = Object.keys(notes).find((key) => notes[key]);
  Object.assign($("standing"), { className: `standing ${standing}`, textContent: say(standing) });
  $("note").textContent = note ? say(note, ruling ?? {}) : "";
}

function report(failure) {
  if (failure.status) $("fault").textContent = failure.message;
}

function showDetails(card) {
  for (const id of ["right", "part", "model", "statement"]) $(id).innerHTML = card?.[id] ?? "";
  hidden("right-row", answer.isOpen);
  hidden("model-part", !card?.model);
  showLines();
}

function showLines() {
  showRubric(answer, answer.card().value?.lines);
}

/** NaN for points that cannot be given. A share such as 3.33 stands for all of 10/3. */
function typedPoints() {
  const [points, share] = [pointsFrom($("points").value), answer.question.share];
  if (points === null) return null;
  return points > 0 && pointsText(points) === pointsText(share) ? share : points >= 0 && points <= share ? points : NaN;
}

async function showPoints() {
  const [shown, read, points] = [answer, tidied($("read").value), typedPoints()];
  const show = (status, earned, why) => {
    $("earns").dataset.status = status;
    $("earned").textContent = `${earned === null ? "…" : pointsText(earned)} / ${pointsText(shown.question.share)}`;
    $("why").innerHTML = why;
  };
  const tone = (earned) => (earned >= shown.question.share - 1e-6 ? "correct" : earned > 0 ? "slip" : "wrong");
  if (Number.isNaN(points)) return show("unreadable", null, badPoints());
  if (shown.isOpen) return show(points === null ? "" : tone(points), points, say(points === null ? "give_points" : "your_points"));
  const asked = shown.marks(read);
  if (!asked.value) show("", points, "");
  const mark = (asked.value ?? (await asked.catch(report)))?.[shown.name];
  if (!mark || answer !== shown || read !== tidied($("read").value) || points !== typedPoints()) return;
  $("points").placeholder = pointsText(mark.points);
  if (points === null) show(mark.status, mark.status === "pending" ? null : mark.points, mark.why);
  else show(tone(points), points, `${say("in_place_of", { points: pointsText(mark.points) })} ${mark.why}`);
}

const badPoints = () => say("bad_points", { share: pointsText(answer.question.share) });

function stop(message, field) {
  $("fault").textContent = message;
  $(field).select();
  return false;
}

/** Saves what was typed, and with `confirms` the reading as it stands. Returns whether the desk may move on. */
export function commit(confirms) {
  if (!answer || !(confirms || hasTyping())) return true;
  const [read, points, pairs] = [tidied($("read").value), typedPoints(), []];
  if (!hasTyping() && (answer.isVoid || isPassedOver() || (answer.isOpen && answer.ruling))) return true;
  const reading = [answer.key("reading"), { read, state: "confirmed" }];
  if (Number.isNaN(points) && (isTyped("points") || !answer.isScored)) {
    if (isTyped("read")) store.set([reading]);
    return stop(badPoints(), "points");
  }
  if (answer.isOpen && confirms && points === null && !isTyped("points")) return stop(say("give_points"), "points");
  const status = answer.isOpen ? "" : answer.marks(read).value?.[answer.name].status;
  if (confirms && ["unreadable", "pending"].includes(status) && points === null && !wasWarned) {
    wasWarned = true;
    return stop(say(status === "pending" ? "confirm_doubtful" : "confirm_unreadable"), "read");
  }
  if (isTyped("points")) pairs.push(answer.scored(points === null ? [] : answer.score.ticks, points));
  if (answer.isOpen ? answer.reading && points !== null : confirms || isTyped("read")) pairs.push(reading);
  store.set(pairs);
  fill("read", "points");
  return true;
}

/** Enter alone must not turn an absence into a nought. */
const isPassedOver = () => !isPresent(answer.paper);

/** Puts back what was saved, in place of what was typed. */
export function revert() {
  showCard(answer);
  focusCard();
}

export function leaveCard() {
  answer = undefined;
}

export function showPagesOf(paper) {
  const pictures = paper.pages.map((page) =>
    element("img", { src: address("picture", { id: paper.id, page }), alt: say("whole_page") }),
  );
  $("pages-shown").replaceChildren(...pictures);
  if (pictures.length) $("pages").showModal();
}

const showPages = () => showPagesOf(answer.paper);

/** The keys that no answer is written with. Returns whether this was one. */
export function pressOnCard(event) {
  const { key, target } = event;
  const isProse = target === $("comment") || target === $("general");
  if (key === "Escape") isProse ? focusCard() : revert();
  else if (key === "#" && !isProse) $("comment").focus();
  else if (key === "#" && target === $("comment") && !target.value) $("general").focus();
  else if (isProse) return false;
  else if (key === "?") showPages();
  else if (key === "=") $("points").select();
  else if (target === $("read")) return false;
  else if (key === "+") editLine();
  else return pressLetter(event);
  return true;
}
