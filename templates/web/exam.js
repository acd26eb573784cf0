// The exam page: every change goes into one state, which is kept, drawn, and shown as the engine reads it.
"use strict";

document.addEventListener("DOMContentLoaded", () => {
  const byId = (id) => document.getElementById(id);
  const { words, addresses, largest } = JSON.parse(byId("exam-data").textContent);
  const say = (key, fillers = {}) => words[key].replace(/\{\{ (\w+) \}\}/g, (_, name) => fillers[name]);
  const form = byId("exam");
  const problems = problemList(form, say);
  const PAUSE_MS = 600;
  const TOAST_MS = 12_000;
  const CLASS_FIELDS = ["variants", "roster", "late", "id_column", "name_column", "header_row", "encoding"];
  const controls = [...form.elements].filter(
    (each) => each.name && each.type !== "file" && !["exercise", "choices", "roster_name", "roster_data"].includes(each.name),
  );
  let state = examState.restored();
  let before = null;
  let sample = null;
  let isPreviewing = false;
  let isMaking = false;
  let uploads = Promise.resolve();
  let toastTimer;

  function element(tag, text, className = "") {
    return Object.assign(document.createElement(tag), { textContent: text, className });
  }

  const cautions = (messages) => messages.map((message) => element("p", message, "caution"));

  // The state, on the page

  function fill() {
    for (const control of controls) {
      const value = state.fields[control.name];
      if (control.type === "checkbox") control.checked = value?.includes(control.value) ?? false;
      else if (control.options) control.value = value ?? control.querySelector("[selected]").value;
      else control.value = value ?? control.defaultValue;
      if (value && control.closest("details")) control.closest("details").open = true;
    }
  }

  /** A file that was chosen stands in place of its field, and the focus goes with whichever is on show. */
  function showChosen(kind, name) {
    const [entry, chosen] = [byId(`${kind}-entry`), byId(`${kind}-chosen`)];
    const hadFocus = (name ? entry : chosen).contains(document.activeElement);
    entry.hidden = Boolean(name);
    chosen.hidden = !name;
    chosen.querySelector("b").textContent = name ?? "";
    if (hadFocus) (name ? chosen : entry.querySelector("input")).focus();
  }

  /** Only the way of naming the class that counts is on show. */
  function drawClassFields() {
    showChosen("roster", state.roster?.name);
    byId("by-text").hidden = Boolean(state.roster);
    byId("by-number").hidden = Boolean(state.roster || byId("roster").value.trim());
    byId("record").hidden = !state.record;
    byId("record").querySelector("span").textContent = say("on_record", { count: state.recorded });
    byId("late-entry").hidden = !state.record && !state.fields.late;
  }

  function draw() {
    problems.draw(state.problems);
    drawClassFields();
    showChosen("logo", state.fields.logo);
    const files = Object.keys(state.files).filter((name) => name !== state.fields.logo);
    byId("files").replaceChildren(
      ...files.map((name) => {
        const row = element("li", name);
        const button = Object.assign(element("button", say("remove"), "quiet"), { type: "button", value: name });
        button.dataset.do = "drop-file";
        button.setAttribute("aria-label", `${say("remove")}: ${name}`);
        row.append(button);
        return row;
      }),
    );
  }

  function keep() {
    byId("not-kept")?.remove();
    if (examState.keep(state)) return;
    byId("made").after(Object.assign(element("p", say("not_kept"), "caution"), { id: "not-kept" }));
  }

  function changed({ ofClass = false } = {}) {
    toast("");
    keep();
    if (!isMaking) byId("made").querySelector(".alert")?.remove();
    unmark("exam");
    if (ofClass) readClass();
    if (isPreviewing) preview();
  }

  /** A change that loses something, and so can be undone until the next one. */
  function undoable(message, change) {
    const earlier = structuredClone(state);
    change();
    redraw();
    toast(message, earlier);
  }

  function redraw() {
    fill();
    draw();
    changed({ ofClass: true });
  }

  /** One that offers to undo stays until the next change. */
  function toast(message, earlier = null) {
    clearTimeout(toastTimer);
    before = earlier;
    byId("toast").querySelector("span").textContent = message;
    byId("toast").querySelector("button").hidden = !earlier;
    if (message && !earlier) toastTimer = setTimeout(() => toast(""), TOAST_MS);
  }

  // Faults, beside what they are about

  function unmark(kind) {
    for (const remark of document.querySelectorAll(`#${kind}-remark`)) remark.remove();
    for (const field of form.querySelectorAll(`[aria-describedby=${kind}-remark]`)) {
      field.removeAttribute("aria-invalid");
      field.removeAttribute("aria-describedby");
    }
  }

  /** Returns an alert that leads there. */
  function marked({ message, field, problem }, kind = "exam") {
    unmark(kind);
    const alert = element("p", message, "alert");
    const isOfClass = CLASS_FIELDS.includes(field);
    const chosen = byId(`${field}-chosen`);
    const place = chosen && !chosen.hidden ? chosen : byId(problem || field);
    if (!place) return alert;
    const remark = Object.assign(element("p", message, "remark"), { id: `${kind}-remark` });
    if (place.matches("input, textarea, select")) {
      place.setAttribute("aria-invalid", "true");
      place.setAttribute("aria-describedby", remark.id);
      (place.closest(".actions") ?? place).after(remark);
    } else if (place.matches("section")) place.firstElementChild.after(remark);
    else place.append(remark);
    remark.hidden = isOfClass && Boolean(byId("class-said").querySelector(".alert"));
    const link = Object.assign(element("a", message), { href: `#${place.id}` });
    link.addEventListener("click", (event) => {
      event.preventDefault();
      (place.closest("details") ?? (problem ? place.querySelector("details") : null))?.setAttribute("open", "");
      place.focus();
    });
    alert.replaceChildren(link);
    return alert;
  }

  // Asking the engine

  const noAnswer = () => ({ fault: { message: say("no_answer") } });

  function ask(name, body) {
    return fetch(addresses[name], { method: "POST", body })
      .then((response) => response.json())
      .catch(noAnswer);
  }

  /** Runs `question` after a pause, one at a time, and shows only the answer to the latest call. */
  function latest(question, show) {
    let timer;
    let calls = 0;
    let running = Promise.resolve();
    return (pause = PAUSE_MS) => {
      const call = ++calls;
      clearTimeout(timer);
      timer = setTimeout(() => {
        running = running.then(async () => {
          const answer = call === calls && (await question());
          if (call === calls) show(answer);
        });
      }, pause);
    };
  }

  const readClass = latest(
    () => {
      const isListed = state.roster || state.record || byId("roster").value.trim() || byId("late").value.trim();
      return isListed ? ask("class", examState.request(state, form, { withProblems: false })) : {};
    },
    ({ fault, students = [], notes = [], warnings = [] }) => {
      const isNameless = students.length > 0 && !notes.length && students.every((each) => !each.name);
      const said = isNameless ? [say("nameless", { count: students.length })] : notes;
      const alerts = fault ? [element("p", fault.message, "alert")] : [];
      byId("class-said").replaceChildren(...alerts, ...said.map((note) => element("p", note)), ...cautions(warnings));
      byId("class").hidden = !students.length || isNameless;
      byId("class").classList.toggle("recorded", Boolean(state.record));
      byId("class").querySelector("tbody").replaceChildren(
        ...students.map(({ id, name, recorded }) => {
          const row = document.createElement("tr");
          row.append(...[id, name, say(recorded ? "kept" : "new")].map((text) => element("td", text)));
          return row;
        }),
      );
    },
  );

  const askForSample = latest(
    () => ask("sample", examState.request(state, form)),
    (answer) => {
      const { fault, pages, student, warnings } = answer;
      byId("pages").removeAttribute("aria-busy");
      byId("pages").classList.toggle("outdated", Boolean(fault));
      form.querySelector("[data-do=save-sample]").hidden = Boolean(fault);
      if (fault) return byId("sample-said").replaceChildren(marked(fault));
      sample = answer;
      byId("sample-said").replaceChildren(...cautions(warnings), element("p", say("paper_of", { student }), "small"));
      byId("pages").replaceChildren(
        ...pages.map((page, index) => {
          const alt = say("page", { number: index + 1, count: pages.length, student });
          return Object.assign(new Image(), { src: `data:image/png;base64,${page}`, alt });
        }),
      );
    },
  );

  function preview(pause) {
    isPreviewing = true;
    byId("pages").setAttribute("aria-busy", "true");
    if (!sample) byId("sample-said").replaceChildren(element("p", say("working")));
    askForSample(pause);
  }

  async function made(onProgress) {
    const response = await derive.ask(addresses.make, { method: "POST", body: examState.request(state, form), onProgress });
    const length = Number(response.headers.get("Derive-Report-Length"));
    if (!length) return response.json();
    const both = await response.blob();
    return { ...JSON.parse(await both.slice(0, length).text()), zip: both.slice(length, both.size, "application/zip") };
  }

  async function download() {
    if (isMaking) return;
    const bar = form.querySelector("progress");
    const tell = (...parts) => byId("made").replaceChildren(...parts);
    isMaking = true;
    byId("download").setAttribute("aria-disabled", "true");
    bar.hidden = false;
    bar.removeAttribute("value");
    tell(element("p", say("working")));
    await uploads;
    const asked = state;
    asked.fields.language = byId("language").value;
    const report = await made(({ done, total }) => {
      Object.assign(bar, { max: total, value: done });
      tell(element("p", done < total ? say("progress", { done, total }) : say("packing")));
    }).catch(noAnswer);
    isMaking = false;
    byId("download").removeAttribute("aria-disabled");
    bar.hidden = true;
    if (report.fault) return tell(marked(report.fault));
    // If another exam was opened meanwhile, this record is not its own.
    Object.assign(asked, { record: report.record, recorded: report.students });
    keep();
    drawClassFields();
    readClass(0);
    await derive.save(report.zip, "exam.zip");
    const warned = report.warnings.length ? [element("p", say("warned")), ...cautions(report.warnings)] : [];
    tell(element("p", say("done", { count: report.students })), ...warned);
  }

  // Files

  function bodyOf(files) {
    const body = new FormData();
    for (const file of files) body.append("file", file);
    return body;
  }

  /** Each takes the files chosen, and returns a fault or nothing. */
  const takers = {
    async roster_file([file]) {
      state.roster = { name: file.name, data: await examState.encoded(file) };
      redraw();
    },
    async logo([file]) {
      const { fault, files } = await ask("upload", bodyOf([file]));
      const [name] = Object.keys(files ?? {});
      if (!name || /\.toml$/i.test(name)) return fault ?? { message: say("not_a_picture", { name: file.name }) };
      delete state.files[state.fields.logo];
      state.files[name] = files[name];
      state.fields.logo = name;
      redraw();
    },
    async own_files(chosen) {
      const { fault, exercises, files } = await ask("upload", bodyOf(chosen));
      if (fault) return fault;
      const holder = (name) => state.problems.find((each) => each.exercise === name && "text" in each);
      const known = [...Object.keys(exercises).filter(holder), ...Object.keys(files).filter((name) => name in state.files)];
      const add = () => {
        Object.assign(state.files, files);
        for (const [name, text] of Object.entries(exercises)) {
          const isTaken = state.problems.some((each) => each.exercise === name);
          if (holder(name)) holder(name).text = text;
          else state.problems.push(examState.problem(isTaken ? examState.freeName(state, "exercise") : name, { text }));
        }
      };
      if (known.length) return undoable(say("replaced", { name: known.join(", ") }), add);
      add();
      redraw();
    },
    async zip([file]) {
      byId("notices").replaceChildren(element("p", say("working"), "small"));
      const { fault, warnings = [], students, ...opened } = await ask("open", bodyOf([file]));
      byId("notices").replaceChildren(...cautions(warnings));
      if (fault) return fault;
      byId("made").replaceChildren();
      undoable(say("opened", { name: file.name }), () => (state = { ...examState.empty(), ...opened, recorded: students }));
    },
  };

  async function take(input, files) {
    const size = input.id === "zip" ? largest.zip : largest.file;
    const large = files.find((file) => file.size > size * 1e6);
    unmark("file");
    const fault = large
      ? { message: say("too_large", { name: large.name, size }) }
      : await takers[input.id](files).catch(() => noAnswer().fault);
    if (!fault) return;
    marked({ message: fault.message, field: input.id }, "file");
    byId("file-remark").setAttribute("role", "alert");
  }

  // What the buttons do

  function add(problem) {
    state.problems.push(problem);
    problems.unfold(problem);
    redraw();
    problems.row(state.problems.length - 1).querySelector("textarea").focus();
  }

  function move(button, step) {
    const from = problems.placeOf(button);
    const [problem] = state.problems.splice(from, 1);
    state.problems.splice(from + step, 0, problem);
    draw();
    changed();
    const row = problems.row(from + step);
    (row.querySelector(`[data-do=${button.dataset.do}]:enabled`) ?? row.querySelector("button:enabled")).focus();
    toast(say("moved", { name: problems.title(problem), number: from + step + 1 }));
  }

  const actions = {
    write: () => add(examState.problem(examState.freeName(state, "question"), { question: {} })),
    paste: () => add(examState.problem(examState.freeName(state, "pasted"), { text: "" })),
    up: (button) => move(button, -1),
    down: (button) => move(button, 1),
    remove(button) {
      const place = problems.placeOf(button);
      undoable(say("removed", { name: problems.title(state.problems[place]) }), () => state.problems.splice(place, 1));
      (problems.row(place) ?? byId("exercise")).focus({ preventScroll: true });
    },
    "drop-file": ({ value }) => undoable(say("removed", { name: value }), () => delete state.files[value]),
    "drop-roster": () => undoable(say("removed", { name: state.roster.name }), () => (state.roster = null)),
    "drop-logo": () =>
      undoable(say("removed", { name: state.fields.logo }), () => {
        delete state.files[state.fields.logo];
        delete state.fields.logo;
      }),
    forget: () => undoable(say("forgotten"), () => Object.assign(state, { record: "", recorded: 0 })),
    clear() {
      undoable(say("cleared"), () => (state = examState.empty()));
      for (const id of ["notices", "made"]) byId(id).replaceChildren();
    },
    undo() {
      state = before;
      redraw();
    },
    preview: () => preview(0),
    "save-sample": () => derive.save(examState.decoded(sample.pdf, "application/pdf"), "sample.pdf"),
  };

  document.addEventListener("click", (event) => {
    const button = event.target.closest("[data-do]");
    // The second click of a double one would remove the next problem too, or make an emptied form the one to go back to.
    if (button && (event.detail < 2 || ["up", "down"].includes(button.dataset.do))) actions[button.dataset.do](button);
  });

  document.addEventListener("change", ({ target }) => {
    if (target.type !== "file" || !target.files.length) return;
    const files = [...target.files];
    uploads = uploads.then(() => take(target, files)).then(() => (target.value = ""));
  });

  form.addEventListener("input", ({ target }) => {
    const problem = state.problems[problems.placeOf(target)];
    if (problem) {
      if (target.dataset.key) problem[target.dataset.key] = target.value;
      else problem.question[target.dataset.question] = target.value;
      problems.label(state.problems);
    } else if (target.name === "exercise") {
      state.problems = state.problems.filter((each) => each.exercise !== target.value || problems.isOwn(each));
      if (target.checked) state.problems.push(examState.problem(target.value));
      const { top } = target.getBoundingClientRect();
      problems.draw(state.problems);
      scrollBy(0, target.getBoundingClientRect().top - top);
    } else if (controls.includes(target)) {
      state.fields[target.name] = target.type === "checkbox" ? new FormData(form).getAll(target.name) : target.value;
      drawClassFields();
    } else return;
    changed({ ofClass: CLASS_FIELDS.includes(target.name) });
  });

  // Enter in a field would download the exam, and put its papers on record.
  form.addEventListener("keydown", (event) => {
    if (event.key === "Enter" && event.target.matches("input:not([type=file])")) event.preventDefault();
  });
  byId("download").addEventListener("click", (event) => event.detail > 1 && event.preventDefault());
  form.addEventListener("submit", (event) => {
    event.preventDefault();
    download();
  });

  fill();
  draw();
  readClass(0);
});
