// What the exam page holds, and how it is kept in this browser and sent to the engine.
"use strict";

document.documentElement.classList.add("js");

const examState = (() => {
  const KEY = "exam:draft";
  const MOST_KEPT = 4_000_000; // characters; browsers keep about five million for a site
  const DEFAULT_POINTS = "10";

  /** `fields` has only those that were set. Files are base64, and `record` is the packed manifest of `recorded` papers. */
  const empty = () => ({
    fields: { seed: String(1 + Math.floor(Math.random() * 999_999)) },
    problems: [],
    files: {},
    roster: null,
    record: "",
    recorded: 0,
  });

  function restored() {
    const kept = derive.store.get(KEY);
    return kept?.fields && Array.isArray(kept.problems) ? { ...empty(), ...kept } : empty();
  }

  /**
   * Returns whether the files and the record were kept too. If they were not, their names stay, so that after a reload
   * the engine asks for them and does not make an exam without them.
   */
  function keep(state) {
    const bulk = [...Object.values(state.files), state.roster?.data ?? "", state.record].join("").length;
    const stamp = Math.random();
    if (bulk < MOST_KEPT) derive.store.set(KEY, { ...state, stamp });
    if (!bulk || derive.store.get(KEY)?.stamp === stamp) return true;
    const roster = state.roster && { name: state.roster.name, data: "" };
    derive.store.set(KEY, { ...state, files: {}, roster, record: state.record && "lost" });
    return false;
  }

  function request(state, form, { withProblems = true } = {}) {
    const body = new FormData(form);
    for (const name of ["exercise", "choices", "roster_file"]) body.delete(name);
    body.set("roster_name", state.roster?.name ?? "");
    body.set("roster_data", state.roster?.data ?? "");
    body.set("record", state.record);
    if (withProblems) {
      body.set("logo", state.fields.logo ?? "");
      body.set("problems", JSON.stringify(state.problems));
      body.set("files", JSON.stringify(state.files));
    }
    return body;
  }

  const problem = (exercise, more = {}) => ({ exercise, points: DEFAULT_POINTS, choices: "", ...more });

  function freeName(state, stem) {
    for (let number = 1; ; number++) {
      const name = `${stem}-${number}.toml`;
      if (!(name in state.files) && !state.problems.some((each) => each.exercise === name)) return name;
    }
  }

  const encoded = (file) =>
    new Promise((resolve, reject) => {
      const reader = new FileReader();
      reader.onload = () => resolve(reader.result.split(",")[1] ?? "");
      reader.onerror = () => reject(reader.error);
      reader.readAsDataURL(file);
    });

  const decoded = (text, type) => new Blob([Uint8Array.from(atob(text), (each) => each.charCodeAt(0))], { type });

  return { empty, restored, keep, request, problem, freeName, encoded, decoded };
})();
