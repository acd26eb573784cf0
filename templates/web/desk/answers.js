// One student's answer to one question: how it stands, its rubric, and what the server says of it.

import { ask, element, pointsFrom } from "./page.js";
import { store } from "./store.js";

const cards = new Map();
const marks = new Map();
/** Readings that the scan accepted, and that marking has since held back: the key was changed. */
export const doubted = new Set();

export const studentNamed = (key) => store.exam.roster.find((student) => student.key === key)?.name || key;
export const whose = (paper) =>
  [paper.id, paper.is_matchable ? studentNamed(store.get("student", paper.id)) : paper.name].filter(Boolean).join(" · ");
export const isPresent = (paper) => answersOn(paper).some((answer) => answer.reading || answer.isScored || answer.ruling?.id === paper.id);
export const answersOn = (paper) => paper.asked.map((place) => new Answer(paper, store.exam.questions[place]));
export const answersTo = (name) => store.exam.papers.flatMap(answersOn).filter((answer) => answer.name === name);

/** One for each name, though it may be set from several exercises. */
export function questions() {
  return store.exam.questions.filter((one, place, all) => all.findIndex(({ name }) => name === one.name) === place);
}

/** A promise that is asked for once, unless it fails, and that holds its `value` when it has one. */
function once(known, key, request) {
  if (!known.has(key)) {
    const promise = request().then((value) => (promise.value = value));
    promise.catch(() => known.delete(key));
    known.set(key, promise);
  }
  return known.get(key);
}

export class Answer {
  constructor(paper, question) {
    Object.assign(this, { paper, question, id: paper.id, name: question.name, isOpen: question.kind === "open" });
  }

  key = (field) => [field, this.id, this.name];

  get reading() {
    return store.get(...this.key("reading"));
  }

  get read() {
    return this.reading?.read ?? "";
  }

  get comment() {
    return store.get(...this.key("comment")) ?? "";
  }

  get isVoid() {
    const { ruling } = this;
    return ruling?.points === "void" && (!this.isScored || ruling.scope === this.name);
  }

  /** A row of adjustments.csv, written by hand for a whole part, problem or class, that settles this answer. */
  get ruling() {
    const [own, points] = [store.get(...this.key("ruling")), store.get("everyone", this.name)];
    return own?.id !== this.id && points !== null ? { id: "*", scope: this.name, points } : own;
  }

  /** `points` are those typed, which overrule the `ticks`. */
  get score() {
    return store.get(...this.key("score")) ?? { ticks: [], points: null };
  }

  get isScored() {
    return store.get(...this.key("score")) !== null;
  }

  /** The change that sets a score, written as the server writes it. */
  scored(ticks, points) {
    const isImplied = points !== null && Math.abs(points - (this.ticked(ticks) ?? NaN)) < 1e-6;
    const score = { ticks: [...ticks].sort(), points: isImplied ? null : points };
    return [this.key("score"), ticks.length || points !== null ? score : null];
  }

  get lines() {
    const { name, exercise, lines } = this.question;
    const all = new Map(lines.map((line) => [line.key, line]));
    for (const [[, answer, from, key], line] of store.all("line")) {
      if (answer !== name || from !== exercise) continue;
      if (line.text || all.has(key)) all.set(key, { ...all.get(key), key, ...line });
    }
    return [...all.values()];
  }

  /** As `ticked_points` in rubrics.py, which decides what is saved. */
  ticked(ticks) {
    const points = ticks.length ? this.lines.filter(({ key }) => ticks.includes(key)).map((line) => line.points) : [];
    if (!points.length) return null;
    const total = points.reduce((sum, each) => sum + each, Math.max(...points) < 0 ? this.question.share : 0);
    return Math.min(Math.max(total, 0), this.question.share);
  }

  /** The teacher's points, or null. */
  get given() {
    return this.score.points ?? this.ticked(this.score.ticks);
  }

  /** `waiting`, `accepted`, `done`, `void`, or `absent` if nothing at all is known of the paper. */
  get standing() {
    if (this.isVoid) return "void";
    if (this.isScored || this.ruling) return "done";
    if (!this.reading) return isPresent(this.paper) ? "waiting" : "absent";
    const points = pointsFrom(this.read) ?? NaN;
    if (this.reading.state === "review" || (this.isOpen && !(points <= this.question.share + 0.005))) return "waiting";
    if (this.reading.state === "confirmed") return "done";
    return doubted.has(`${this.id} ${this.name}`) ? "waiting" : "accepted";
  }

  card() {
    const query = { id: this.id, answer: this.name };
    return once(cards, JSON.stringify([store.exam.edition, query]), () => ask("card", query));
  }

  /** The marks of the whole problem, by name, if this answer read so. One answer may follow from another. */
  marks(read = this.read) {
    const problem = this.question.problem;
    const own = answersOn(this.paper).filter((answer) => answer.question.problem === problem && !answer.isOpen);
    const cells = Object.fromEntries(own.map((answer) => [answer.name, answer.name === this.name ? read : answer.read]));
    const body = { id: this.id, problem, cells };
    return once(marks, JSON.stringify([store.exam.edition, body]), () => ask("marks", {}, body));
  }
}

export const caption = (question) => element("span", { innerHTML: `${question.problem}. ${question.caption}` });
