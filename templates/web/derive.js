// What every page's script may call. In the app, the shell around the page stands in for the browser and the server.
"use strict";

const derive = (() => {
  const shell = window.deriveShell;
  const root = new URL("..", document.currentScript.src);
  const POLL_MS = 400;

  /** Like fetch. While the request runs, `onProgress` gets what its view reports: `{ done, total, text }`. */
  async function ask(address, { onProgress, ...options } = {}) {
    if (shell) return shell.ask(new Request(address, options), onProgress);
    if (!onProgress) return fetch(address, options);
    const job = crypto.randomUUID();
    const headers = new Headers(options.headers);
    headers.set("Derive-Job", job);
    let isRunning = true;
    const poll = async () => {
      const progress = await fetch(new URL(`progress/${job}`, root)).then((answer) => answer.json(), () => null);
      if (!isRunning) return;
      if (progress) onProgress(progress);
      timer = setTimeout(poll, POLL_MS);
    };
    let timer = setTimeout(poll, POLL_MS);
    try {
      return await fetch(address, { ...options, headers });
    } finally {
      isRunning = false;
      clearTimeout(timer);
    }
  }

  function fileName(response) {
    const disposition = response.headers.get("Content-Disposition") ?? "";
    const encoded = disposition.match(/filename\*=UTF-8''([^;]+)/);
    return encoded ? decodeURIComponent(encoded[1]) : (disposition.match(/filename="?([^";]+)/)?.[1] ?? "");
  }

  /** Downloads a Blob, or a Response under the name that it gives. */
  async function save(content, name = fileName(content)) {
    const link = document.createElement("a");
    link.href = URL.createObjectURL(content.blob ? await content.blob() : content);
    link.download = name;
    link.click();
    setTimeout(() => URL.revokeObjectURL(link.href), 60_000);
  }

  /** Values that this browser keeps. Storage may be forbidden or full, and then nothing is kept. */
  const storeUnder = (prefix) => ({
    get(key) {
      try {
        return JSON.parse(localStorage.getItem(prefix + key));
      } catch {
        return null;
      }
    },
    set(key, value) {
      try {
        localStorage.setItem(prefix + key, JSON.stringify(value));
      } catch {}
    },
    remove(key) {
      try {
        localStorage.removeItem(prefix + key);
      } catch {}
    },
  });

  if (shell) shell.save = save;

  return {
    ask,
    save,
    store: storeUnder(`derive:${root.pathname}:`),
    /** For what must cross between sites on one host, such as a static site's two languages. */
    sharedStore: storeUnder("derive:"),
    go: (address) => (shell ? shell.go(address) : location.assign(address)),
    /** Changes what a reload or a bookmark leads to, and loads nothing. */
    setAddress: (address) => (shell ? shell.setAddress(address) : history.replaceState(history.state, "", address)),
  };
})();
