// The rubric of the answer on the desk: ticking its lines, and changing them for every paper.

import { answersTo } from "./answers.js";
import { $, element, pointsFrom, pointsText, say, tidied } from "./page.js";
import { store } from "./store.js";

export const LETTERS = "abcdefghijklmnopqrstuvwxyz";
let answer, onTick, editing;

export function setUpRubric(ticked) {
  onTick = ticked;
  $("add-line").onclick = () => editLine();
  $("line-cancel").onclick = () => $("line").close();
  $("line-remove").onclick = () => {
    store.set([[lineKey(editing.key), null]]);
    $("line").close();
    onTick();
  };
  $("line-form").onsubmit = (event) => {
    event.preventDefault();
    saveLine();
  };
}

/** `worded` has the exercise's lines with this student's own numbers in them. */
export function showRubric(shown, worded = []) {
  answer = shown;
  const rows = answer.lines.map((line, place) => {
    const html = worded.find(({ key }) => key === line.key)?.html ?? line.html;
    const words = element("span", line.text ? { textContent: line.text } : { innerHTML: html });
    const tick = element(
      "button",
      { type: "button", className: "tick", tabIndex: -1, onclick: () => toggle(line.key) },
      element("kbd", {}, LETTERS[place] ?? "·"),
      words,
      element("b", {}, (line.points > 0 ? "+" : "") + pointsText(line.points)),
    );
    tick.ariaPressed = String(answer.score.ticks.includes(line.key));
    const edit = element("button", { type: "button", className: "quiet", onclick: () => editLine(line) }, say("edit"));
    return element("li", {}, tick, edit);
  });
  $("lines").replaceChildren(...rows);
}

/** A letter ticks its line, and with Shift opens it to be changed. Returns whether there is such a line. */
export function pressLetter({ key, shiftKey }) {
  const line = key.length === 1 && answer.lines[LETTERS.indexOf(key.toLowerCase())];
  if (line) shiftKey ? editLine(line) : toggle(line.key);
  return Boolean(line);
}

function toggle(key) {
  const { ticks } = answer.score;
  store.set([answer.scored(ticks.includes(key) ? ticks.filter((each) => each !== key) : [...ticks, key], null)]);
  onTick();
}

const lineKey = (key) => ["line", answer.name, answer.question.exercise, key];

export function editLine(line) {
  editing = line;
  const alike = line ? answersTo(answer.name).filter(({ question }) => question.exercise === answer.question.exercise) : [];
  const count = alike.filter(({ score }) => score.ticks.includes(line.key)).length;
  $("line-title").textContent = say(line ? "edit_line" : "new_line");
  $("line-text").value = line?.text ?? "";
  $("line-text").placeholder = line?.plain ?? "";
  $("line-points").value = line ? pointsText(line.points) : "";
  $("line-note").textContent = line ? say("line_reach", { count }) : say("line_help");
  $("line-fault").textContent = "";
  $("line-remove").hidden = !line || "html" in line || count > 0;
  $("line").showModal();
  $(line ? "line-points" : "line-text").select();
}

function saveLine() {
  const [text, typed, share] = [tidied($("line-text").value), $("line-points").value, answer.question.share];
  const points = editing && typed === pointsText(editing.points) ? editing.points : pointsFrom(typed);
  if (!text && !editing?.html) return $("line-text").focus();
  if (points === null) return $("line-points").focus();
  if (!(Math.abs(points) <= share + 0.005)) {
    $("line-fault").textContent = say("bad_line_points", { share: pointsText(share) });
    return $("line-points").select();
  }
  const key = editing?.key ?? crypto.randomUUID().slice(0, 8);
  const tick = editing ? [] : [answer.scored([...answer.score.ticks, key], null)];
  store.set([[lineKey(key), { text, points }], ...tick]);
  $("line").close();
  onTick();
}
