// Keeps a build in the browser's cache, from which offline.js serves it. Over plain HTTP, browsers allow neither.
"use strict";

const keeping = (() => {
  const LONGEST_WAIT_MS = 3000;
  const workers = navigator.serviceWorker;

  /** Resolves once downloads pass through offline.js, so that nothing has to be fetched twice. */
  async function register() {
    const registration = await workers.register(new URL("offline.js", root));
    if (workers.controller || registration.active) return;
    await new Promise((resolve) => workers.addEventListener("controllerchange", resolve));
  }

  const partsOf = (packs) => packs.flatMap((pack) => build.packs[pack]).map(([name]) => `${root}app/${name}`);

  /** The shell goes in last, so that the one in the cache always has its whole build there. */
  async function keep() {
    const cache = await caches.open(`derive:${root.pathname}`);
    const held = new Set((await cache.keys()).map((request) => request.url));
    const files = build.files.map((name) => versioned(name).href);
    // Typst is twice the size of the engine, so it is kept only for those who have made a PDF.
    const hasTypst = [...held].some((address) => address.startsWith(`${root}app/typst-`));
    const wanted = partsOf(Object.keys(build.packs).filter((pack) => pack !== "typst" || hasTypst));
    for (const address of [...files, ...wanted]) {
      if (await cache.match(address)) continue;
      const answer = await fetch(address, { priority: "low" });
      if (answer.status !== 200) return; // The next visit goes on from here.
      await cache.put(address, answer);
    }
    if (!(await (await cache.match(root))?.text())?.includes(build.id)) {
      const shell = await (await fetch(root, { cache: "no-cache" })).text();
      if (!shell.includes(build.id)) return; // A newer build is out, and will keep itself.
      await cache.put(root, new Response(shell));
    }
    const pages = Object.values(build.pages).map((page) => `${root}app/pages/${page}.html`);
    const current = new Set([root.href, versioned("app/memory").href, ...files, ...pages, ...partsOf(Object.keys(build.packs))]);
    for (const address of held) if (!current.has(address)) await cache.delete(address);
    document.documentElement.dataset.kept = build.id;
  }

  const patience = new Promise((resolve) => setTimeout(resolve, LONGEST_WAIT_MS));
  let kept;
  return {
    ready: workers ? Promise.race([register().catch(() => {}), patience]) : Promise.resolve(),
    keep: () => workers && (kept ??= keep().catch(() => {})),
  };
})();
