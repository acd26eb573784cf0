// The app's shell. It outlives the pages, so that Python starts once. It writes each page into a fresh frame, and
// takes over the page's links, forms and fetches, which it answers from the pages built ahead or from the engine.
"use strict";

const QUIET_MS = 300;
const MOST_REDIRECTS = 10;
const engine = new Engine();
const [statusBox, doing, amount, trouble] = ["status", "doing", "amount", "trouble"].map((id) =>
  document.getElementById(id),
);
const preferred = navigator.languages.map((tag) => tag.slice(0, 2)).find((each) => each in build.words) ?? build.language;
let frame, shownAddress, latestVisit, statusTimer;

const say = (key) => build.words[document.documentElement.lang][key];
const withoutFragment = (url) => url.href.split("#")[0];
const isOurs = (url) => url.href.startsWith(root.href);
const routeOf = (url) => url.pathname.slice(root.pathname.length).replace(/(^|\/)(index\.html)?$/, "");

function decoded(text) {
  try {
    return decodeURIComponent(text);
  } catch {
    return text;
  }
}

/** As a static host knows it: a page is a folder. */
function hosted(url) {
  const route = routeOf(url);
  if (!isOurs(url) || !route || !build.routes.includes(decoded(route))) return url;
  return new URL(`${root}${route}/${url.search}${url.hash}`);
}

function showStatus() {
  const isBusy = Boolean(latestVisit) || (engine.isStarted && !engine.isReady) || Boolean(engine.loading);
  if (!isBusy) {
    statusTimer = clearTimeout(statusTimer);
    statusBox.hidden = true;
    return;
  }
  statusTimer ??= setTimeout(() => (statusBox.hidden = false), QUIET_MS);
  const { pack, done, total } = engine.loading ?? {};
  const text = say(pack === "typst" ? "loading_typst" : pack ? "loading" : engine.isReady ? "working" : "starting");
  if (doing.textContent !== text) doing.textContent = text;
  const megabytes = (bytes) => (bytes / 1e6).toLocaleString(document.documentElement.lang, { maximumFractionDigits: 1 });
  amount.textContent = pack ? `${megabytes(done)} / ${megabytes(total)} MB` : "";
  statusBox.lastChild.value = pack ? done / total : 1;
}

function showTrouble(key) {
  trouble.hidden = false;
  trouble.firstChild.textContent = say(key);
  trouble.lastChild.textContent = say("close");
}

async function builtAhead(url) {
  const query = new URLSearchParams(url.search);
  const language = query.get("lang") ?? preferred;
  query.delete("lang");
  query.append("lang", language);
  const page = build.pages[`${routeOf(url)}?${query}`];
  const answer = page && (await fetch(`${root}app/pages/${page}.html`).catch(() => null));
  if (answer?.status !== 200) return null;
  const path = root.pathname.slice(0, -1).replaceAll("&", "&amp;");
  const html = (await answer.text()).replaceAll(build.standIn, () => path);
  return { status: 200, headers: [["Content-Type", "text/html; charset=utf-8"]], content: html };
}

/** The answer at the end of any redirects, with its `url`. */
async function answered(request, onProgress) {
  let [url, method, body] = [new URL(request.url), request.method, await request.arrayBuffer()];
  const headers = [["Accept-Language", preferred], ...request.headers];
  for (let turn = 0; turn < MOST_REDIRECTS; turn++) {
    const answer =
      (method === "GET" && (await builtAhead(url))) ||
      (await engine.answer(routeOf(url) + url.search, method, headers, body, onProgress));
    const place = new Headers(answer.headers).get("Location");
    if (!place) return { ...answer, url };
    const next = new URL(place, url);
    next.hash ||= url.hash;
    [url, method, body] = [next, "GET", new ArrayBuffer(0)];
  }
  throw new EngineTrouble("failed");
}

/** The page's `fetch`. What it gets is made in its own window, and nothing reaches a page that has been left. */
function askFor(page, request, onProgress) {
  return new page.Promise((resolve, reject) => {
    const abort = () => reject(request.signal.reason);
    if (request.signal.aborted) return abort();
    request.signal.addEventListener("abort", abort);
    answered(request, onProgress).then(
      ({ status, headers, content, url }) => {
        if (page.closed) return;
        const response = new page.Response(content.length ? content : null, { status, headers });
        resolve(Object.defineProperty(response, "url", { value: hosted(url).href }));
      },
      (error) => {
        if (page.closed) return;
        showTrouble(error instanceof EngineTrouble ? error.message : "failed");
        reject(new page.TypeError(trouble.firstChild.textContent));
      },
    );
  });
}

function setAddress(address) {
  const url = hosted(new URL(address, location.href));
  history.replaceState(history.state, "", url);
  frame.contentWindow.history.replaceState(null, "", url);
  shownAddress = withoutFragment(url);
}

function jump(page, hash) {
  page.history.replaceState(null, "", shownAddress);
  page.location.replace(shownAddress + hash);
}

function go(address) {
  const url = hosted(new URL(address, location.href));
  if (!isOurs(url) || /\.(pdf|txt|html)$/.test(url.pathname) && !build.routes.includes(routeOf(url))) {
    location.assign(url);
  } else if (url.hash && withoutFragment(url) === shownAddress) {
    if (url.href !== location.href) history.pushState(null, "", url);
    jump(frame.contentWindow, url.hash);
  } else {
    visit(new Request(url));
  }
}

function followLink(event) {
  const link = event.target.closest?.("a[href]");
  if (!link || event.ctrlKey || event.metaKey || event.shiftKey || link.getAttribute("target") === "_blank") return;
  const url = new URL(link.getAttribute("href"), link.baseURI);
  if (!url.protocol.startsWith("http")) return;
  event.preventDefault();
  go(url);
}

function sendForm(event) {
  const { target: form, submitter } = event;
  const setting = (name) => submitter?.getAttribute(`form${name}`) ?? form.getAttribute(name) ?? "";
  if (setting("method") === "dialog") return;
  event.preventDefault();
  const url = new URL(setting("action"), location.href);
  const data = new FormData(form, submitter);
  const texts = new URLSearchParams([...data].map(([name, value]) => [name, value.name ?? value]));
  if (setting("method").toLowerCase() === "post") {
    visit(new Request(url, { method: "POST", body: setting("enctype") === "multipart/form-data" ? data : texts }));
  } else {
    url.search = texts;
    go(url);
  }
}

/** Acts as the browser would: after all the page's own listeners, and unless one of them has prevented it. */
function byDefault(page, type, action) {
  const last = (event) => event.defaultPrevented || action(event);
  const moveToEnd = () => {
    page.removeEventListener(type, last);
    page.addEventListener(type, last);
  };
  page.addEventListener(type, moveToEnd, true);
}

function takeOver(page) {
  const ask = (request, onProgress) => askFor(page, request, onProgress);
  const ownFetch = page.fetch.bind(page);
  page.deriveShell = { ask, go, setAddress };
  page.fetch = (...given) => {
    const request = new page.Request(...given);
    return isOurs(new URL(request.url)) ? ask(request) : ownFetch(request);
  };
  byDefault(page, "click", followLink);
  byDefault(page, "submit", sendForm);
  // A link may be copied or opened in another tab, and then it is the host that is asked.
  for (const type of ["pointerover", "focusin"]) {
    page.addEventListener(type, ({ target }) => {
      const link = target.closest?.("a[href^='/']");
      link?.setAttribute("href", hosted(new URL(link.getAttribute("href"), root)).href.slice(root.origin.length));
    });
  }
  page.addEventListener("scrollend", () => {
    if (withoutFragment(location) === shownAddress) history.replaceState({ top: page.scrollY }, "");
  });
}

async function blankFrame() {
  const blank = document.createElement("iframe");
  blank.src = versioned("app/frame.html");
  await new Promise((resolve) => {
    // A document that is opened during this event gets no `load` of its own.
    blank.addEventListener("load", () => setTimeout(resolve), { once: true });
    document.body.prepend(blank);
  });
  return blank;
}

/** A document that is opened from here takes this window's address, so the page's own links and scripts see that. */
async function write(blank, html) {
  frame?.remove();
  frame = blank;
  shownAddress = withoutFragment(location);
  const { contentWindow: page, contentDocument: content } = blank;
  const top = history.state?.top;
  content.open();
  takeOver(page);
  let wasShown = false;
  page.addEventListener("pageshow", () => (wasShown = true));
  const loaded = new Promise((resolve) => page.addEventListener("load", () => setTimeout(resolve)));
  blank.className = "shown";
  content.write(html);
  content.close();
  await loaded;
  if (frame !== blank) return;
  if (!wasShown) page.dispatchEvent(new page.PageTransitionEvent("pageshow"));
  document.title = blank.title = content.title;
  document.documentElement.lang = content.documentElement.lang;
  page.focus();
  content.querySelector("[autofocus]")?.focus();
  if (location.hash) jump(page, location.hash);
  if (top !== undefined) page.scrollTo(0, top);
}

/** With `isNew`, the page gets an entry of its own in the history. A later visit overtakes an earlier one. */
async function visit(request, isNew = true) {
  latestVisit = request;
  trouble.hidden = true;
  showStatus();
  try {
    const { headers, content, url } = await answered(request);
    const response = new Response(content, { headers });
    if (response.headers.get("Content-Disposition")?.startsWith("attachment")) {
      if (!frame) await visit(new Request(root), false);
      return await frame.contentWindow.deriveShell.save(response);
    }
    const [html, blank] = await Promise.all([response.text(), blankFrame()]);
    if (latestVisit !== request) return blank.remove();
    const address = hosted(url).href;
    if (isNew && address !== location.href) history.pushState(null, "", address);
    else history.replaceState(isNew ? null : history.state, "", address);
    await write(blank, html);
  } catch (error) {
    if (!(error instanceof EngineTrouble)) throw error;
    showTrouble(error.message);
  } finally {
    if (latestVisit === request) latestVisit = null;
    showStatus();
  }
}

engine.addEventListener("change", () => {
  showStatus();
  if (engine.isReady && !engine.waiting.size) keeping.keep();
});
trouble.lastChild.addEventListener("click", () => (trouble.hidden = true));
history.scrollRestoration = "manual";
addEventListener("popstate", () => {
  if (withoutFragment(location) !== shownAddress) return visit(new Request(location.href), false);
  latestVisit = null;
  const top = history.state?.top;
  if (location.hash) jump(frame.contentWindow, location.hash);
  if (top !== undefined || !location.hash) frame.contentWindow.scrollTo(0, top ?? 0);
});
addEventListener("beforeprint", () => {
  frame?.style.setProperty("--page-height", `${frame.contentDocument.documentElement.scrollHeight}px`);
});

const languageAsked = new URLSearchParams(location.search).get("lang");
document.documentElement.lang = Object.hasOwn(build.words, languageAsked) ? languageAsked : preferred;
if (location.protocol === "file:") showTrouble("from_disk");
else visit(new Request(location.href), false).then(() => engine.start()).then(showStatus);
