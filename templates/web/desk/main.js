// The desk's one page: which view the address asks for, whether all is saved, and the keys common to them.

import { answersTo, studentNamed } from "./answers.js";
import { commit, focusCard, hasTyping, leaveCard, revert } from "./card.js";
import { openPile, pressOnPile, setUpMarking, showProgress } from "./marking.js";
import { openNames, pressOnNames, setUpNames } from "./names.js";
import { setUpOverview, showOverview } from "./overview.js";
import { $, element, pointsText, say } from "./page.js";
import { LETTERS } from "./rubric.js";
import { store } from "./store.js";

let view = "";

function route(focuses = true) {
  commit(false);
  const place = new URLSearchParams(location.hash.slice(1));
  const by = ["question", "paper"].find((name) => place.has(name));
  const show = (name) => {
    view = name;
    for (const id of ["marking", "naming", "overview"]) $(id).hidden = id !== name;
    $("to-overview").hidden = name === "overview";
    return true;
  };
  if (by && show("marking") && openPile(by, place.get(by), place.get("at"))) return focuses && focusCard();
  leaveCard();
  if (place.has("names") && show("naming") && openNames(place.get("at"))) return;
  show("overview");
  showOverview();
  if (focuses && !$("start").hidden) $("start").focus({ preventScroll: true });
}

function worded([field, id, name], value) {
  if (value === null) return "—";
  if (field === "student") return studentNamed(value);
  if (field === "score") {
    const answer = answersTo(name).find((each) => each.id === id);
    const letters = (answer?.lines ?? []).flatMap(({ key }, place) => (value.ticks.includes(key) ? [LETTERS[place]] : []));
    const points = pointsText(value.points ?? answer?.ticked(value.ticks) ?? 0);
    return letters.length ? `${points} (${letters.join(", ")})` : points;
  }
  if (field === "line") return `${value.text} ${pointsText(value.points)}`.trim();
  return field === "reading" ? value.read || "—" : value === "void" ? say("void") : value;
}

function refusalNotice(refusal) {
  const lines = refusal.changes.map(({ key, now }) => {
    const fillers = { mine: worded(key, now), theirs: worded(key, store.get(...key)) };
    return element("p", {}, `${key.slice(1, 3).filter(Boolean).join(", ")}: ${say("mine_and_theirs", fillers)}`);
  });
  const button = (words, insists) =>
    element("button", { type: "button", onclick: () => (store.settle(refusal, insists), route()) }, say(words));
  const actions = element("p", { className: "actions" }, refusal.isClash && button("use_mine", true), button("keep_saved", false));
  return element("div", { className: "alert" }, element("p", {}, element("b", {}, refusal.message)), ...lines, actions);
}

let noticed = "";

function showSaving() {
  const state = store.failure || store.refused.length ? "unsaved" : store.queue.length ? "saving" : "saved";
  Object.assign($("saving"), { className: state, textContent: say(state) });
  $("undo").disabled = !store.canUndo;
  const failure = store.failure && say("retrying", { count: store.queue.length, why: store.failure });
  if (noticed === (noticed = JSON.stringify([failure, store.refused]))) return;
  $("notices").replaceChildren(
    ...(failure ? [element("p", { className: "alert" }, failure)] : []),
    ...store.refused.map(refusalNotice),
  );
}

function undo() {
  if (hasTyping()) return revert();
  const place = store.undo();
  if (place === undefined) return;
  history.replaceState(null, "", place || "#");
  route();
}

function press(event) {
  if (event.isComposing || event.target.closest("dialog, textarea")) return;
  // AltGr, with which many keyboards type #, counts as Ctrl and Alt.
  const isCommand = event.metaKey || (event.ctrlKey && !event.altKey);
  if (isCommand && event.key.toLowerCase() === "z" && !event.shiftKey) undo();
  else if (isCommand || !{ marking: pressOnPile, naming: pressOnNames }[view]?.(event)) return;
  event.preventDefault();
}

/** Nothing is redrawn under the teacher's fingers. */
async function catchUp() {
  const isBusy = () => hasTyping() || document.querySelector("dialog[open]") || (view === "naming" && $("who").value);
  const before = JSON.stringify(store.exam);
  if (isBusy() || !(await store.refresh(isBusy).catch(() => false))) return;
  if (JSON.stringify(store.exam) !== before) route(document.activeElement.matches("#read, #points"));
}

try {
  await store.refresh();
  setUpMarking();
  setUpNames();
  setUpOverview();
  store.onChange = (isFromElsewhere) => {
    showSaving();
    if (isFromElsewhere && !hasTyping()) route(document.activeElement.matches("#read, #points"));
    else if (view === "marking") showProgress();
    else if (view === "overview") showOverview();
  };
  store.adopt();
  $("undo").onclick = undo;
  $("loading").remove();
  addEventListener("hashchange", () => route());
  addEventListener("keydown", press);
  addEventListener("focus", catchUp);
  addEventListener("pagehide", () => commit(false));
  for (const other of document.querySelectorAll("a[hreflang]")) other.onclick = () => void (other.hash = location.hash);
  route();
  showSaving();
} catch (failure) {
  Object.assign($("loading"), { className: "alert", textContent: failure.message });
}
