// Matching nameless papers to the students of a class list.

import { isPresent, studentNamed, whose } from "./answers.js";
import { showPagesOf } from "./card.js";
import { Chooser } from "./choosing.js";
import { $, address, ask, element, link, reveal, say, stamp } from "./page.js";
import { store } from "./store.js";

let paper, chooser;

export const nameless = () => store.exam.papers.filter((each) => each.is_matchable);
const matchOf = (each) => store.get("student", each.id);
export const unmatched = () => nameless().filter((each) => !matchOf(each) && (isPresent(each) || !store.exam.has_scans));

export function setUpNames() {
  const free = () => {
    const taken = new Set(nameless().map(matchOf));
    const students = store.exam.roster.filter(({ key }) => !taken.has(key));
    return students.map(({ key, name, id }) => ({ text: name || id, note: name && id, value: key }));
  };
  chooser = new Chooser($("who"), $("students"), free, match, true);
  $("unmatch").onclick = () => {
    store.set([[["student", paper.id], null]]);
    openNames(paper.id);
  };
  $("name-writing").onclick = () => showPagesOf(paper);
  $("roster-form").onsubmit = async (event) => {
    event.preventDefault();
    try {
      const { notes } = await ask("roster", { stamp }, new FormData(event.target));
      while (!(await store.refresh()));
      $("roster-notes").replaceChildren(...notes.map((note) => element("p", { className: "small" }, note)));
      event.target.reset();
      openNames(paper.id);
    } catch (failure) {
      $("roster-notes").replaceChildren(element("p", { className: "alert" }, failure.message));
    }
  };
}

function match(key) {
  store.set([[["student", paper.id], key]]);
  const order = nameless();
  const next = unmatched().find((each) => order.indexOf(each) > order.indexOf(paper)) ?? unmatched()[0];
  if (next) openNames(next.id);
  else location.hash = "";
}

/** Returns whether there is any paper to match. */
export function openNames(at) {
  const [papers, hasRoster] = [nameless(), store.exam.roster.length > 0];
  paper = papers.find(({ id }) => id === at) ?? unmatched()[0] ?? papers[0];
  if (!paper) return false;
  history.replaceState(null, "", link({ names: "", at: paper.id }));
  const rows = papers.map((each) => {
    const className = matchOf(each) ? "done" : unmatched().includes(each) ? "waiting" : "absent";
    const label = element("span", {}, whose(each));
    const properties = { type: "button", className, ariaCurrent: each === paper, onclick: () => openNames(each.id) };
    return element("li", {}, element("button", { ...properties, tabIndex: -1 }, label));
  });
  $("name-rows").replaceChildren(...rows);
  reveal(rows[papers.indexOf(paper)], $("name-rows"));
  $("name-paper").textContent = say("whose_paper", { id: paper.id });
  const picture = paper.has_name && element("img", { src: address("picture", { id: paper.id }), alt: say("handwriting") });
  $("name-writing").replaceChildren(picture || "");
  $("name-writing").hidden = !picture;
  $("matched").hidden = !matchOf(paper);
  $("matched-to").textContent = matchOf(paper) ? studentNamed(matchOf(paper)) : "";
  $("matching").hidden = !hasRoster;
  $("roster").open = !hasRoster;
  $("who").value = "";
  if (hasRoster) $("who").focus({ preventScroll: true });
  chooser.open();
  return true;
}

/** Returns whether the key was the desk's. */
export function pressOnNames({ key, target, shiftKey }) {
  if (target !== $("who")) return false;
  const by = { PageUp: -1, PageDown: 1, Enter: shiftKey ? -1 : target.value ? 0 : 1 }[key];
  if (key === "?") showPagesOf(paper);
  else if (by) openNames((nameless()[nameless().indexOf(paper) + by] ?? paper).id);
  return key === "?" || Boolean(by);
}
