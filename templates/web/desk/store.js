// The exam's marks as this tab knows them, and the changes on their way to its files.
//
// A change is {key, was, now}. The server makes it only if the files still hold `was`, so a stale tab overwrites
// nothing, and sending it twice does no harm. Until then it is kept in the browser, and outlives the tab.

import { ask, stamp } from "./page.js";

const PREFIX = `derive-desk:${stamp}:`;
const OWN = PREFIX + crypto.randomUUID();
const RETRY_MS = 1500;
const text = JSON.stringify;

let saved = new Map();
let unsaved = new Map();
let edition = 0;
let isSending = false;
const history = [];

export const store = {
  exam: null,
  /** Lists of changes, oldest first. Each list is saved whole or not at all. */
  queue: [],
  /** Those that the server turned down, until the teacher has had their say. */
  refused: [],
  failure: "",
  onChange() {},

  get(...key) {
    return (unsaved.has(text(key)) ? unsaved : saved).get(text(key)) ?? null;
  },

  /** Every [key, value] of one field. */
  all(field) {
    const start = text([field]).slice(0, -1);
    const own = [...new Map([...saved, ...unsaved])].filter(([key, value]) => key.startsWith(start) && value !== null);
    return own.map(([key, value]) => [JSON.parse(key), value]);
  },

  /** Sets [key, value] pairs, as one step to undo. A run of keystrokes in one comment is one step. */
  set(pairs, isTyping = false) {
    const changes = pairs.map(([key, now]) => ({ key, was: this.get(...key), now }));
    const made = changes.filter(({ was, now }) => text(was) !== text(now));
    if (!made.length) return;
    const last = history.at(-1);
    if (isTyping && last?.isTyping && text(last.changes[0].key) === text(made[0].key)) last.changes[0].now = made[0].now;
    else history.push({ changes: structuredClone(made), place: location.hash, isTyping });
    enqueue(made, isTyping);
  },

  get canUndo() {
    return history.length > 0;
  },

  /** Returns the place where the step was taken. */
  undo() {
    const step = history.pop();
    if (step) enqueue(step.changes.map(({ key, was, now }) => ({ key, was: now, now: was })).reverse());
    return step?.place;
  },

  settle(refusal, insists) {
    this.refused.splice(this.refused.indexOf(refusal), 1);
    if (insists) this.set(refusal.changes.map(({ key, now }) => [key, now]));
    changed();
  },

  /** Takes in what was scanned, typed in another tab or edited by hand meanwhile. */
  async refresh(isBusy = () => false) {
    const before = edition;
    const exam = await ask("state", { stamp });
    if (this.exam && (edition !== before || isBusy())) return false;
    this.exam = exam;
    saved = new Map(exam.values.map(([key, value]) => [text(key), value]));
    return true;
  },

  /** Takes over what each other tab has left unsaved, once that tab is closed. */
  adopt() {
    navigator.locks.request(OWN, () => new Promise(() => {}));
    for (const name of inStorage(() => Object.keys(localStorage)) ?? []) {
      if (!name.startsWith(PREFIX) || name === OWN) continue;
      navigator.locks.request(name, () => {
        const left = inStorage(() => JSON.parse(localStorage.getItem(name)));
        if (!left) return;
        this.queue.push(...left.queue);
        this.refused.push(...left.refused);
        changed(true);
        localStorage.removeItem(name);
        send();
      });
    }
  },
};

/** Storage may be forbidden. Closing the tab is then all that loses a change, and the browser asks first. */
function inStorage(action) {
  try {
    return action();
  } catch {
    return null;
  }
}

function changed(isFromElsewhere = false) {
  const { queue, refused } = store;
  edition += 1;
  unsaved = new Map(queue.flat().map(({ key, now }) => [text(key), now]));
  inStorage(() =>
    queue.length || refused.length ? localStorage.setItem(OWN, text({ queue, refused })) : localStorage.removeItem(OWN),
  );
  store.onChange(isFromElsewhere);
}

function enqueue(changes, isTyping = false) {
  // The first in the queue may have reached the server already.
  const last = store.queue.length > 1 && store.queue.at(-1);
  if (isTyping && last.length === 1 && text(last[0].key) === text(changes[0].key)) last[0].now = changes[0].now;
  else store.queue.push(changes);
  changed();
  send();
}

async function send() {
  if (isSending) return;
  isSending = true;
  while (store.queue.length) {
    const changes = store.queue[0];
    let reply;
    try {
      reply = await ask("save", { stamp }, { changes });
    } catch (failure) {
      store.failure = failure.message;
      store.onChange(false);
      await new Promise((resolve) => setTimeout(resolve, RETRY_MS));
      continue;
    }
    for (const [key, value] of reply.values) saved.set(text(key), value);
    store.failure = "";
    store.queue.shift();
    if (reply.refused) refuse(changes, reply);
    changed(Boolean(reply.refused));
  }
  isSending = false;
}

/** Later changes to the same things rest on this one, so they wait with it. */
function refuse(changes, reply) {
  const latest = new Map(changes.map((change) => [text(change.key), change]));
  store.queue = store.queue.filter((later) => {
    if (!later.every(({ key }) => latest.has(text(key)))) return true;
    for (const change of later) latest.set(text(change.key), change);
    return false;
  });
  const isUntouched = (step) => step.changes.every(({ key }) => !latest.has(text(key)));
  history.splice(0, history.length, ...history.filter(isUntouched));
  store.refused.push({ changes: [...latest.values()], message: reply.refused, isClash: reply.is_clash });
}

addEventListener("beforeunload", (event) => store.queue.length && event.preventDefault());
