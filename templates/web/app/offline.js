// The service worker. A page's shell comes from the host if it answers, so a new build is seen at once; every other
// file has its build or its contents in its address, and comes from the cache. keeping.js fills and prunes that.
"use strict";

const root = new URL(registration.scope);
const LONGEST_WAIT_MS = 4000;
const PAGE = /^(|(solve|solve\.pdf|solve\.toml|exam|practice|theory)(\/.*)?)$/;
const opened = () => caches.open(`derive:${root.pathname}`);

async function shell(request) {
  const kept = await (await opened()).match(root);
  if (!kept) return fetch(request);
  const late = new Promise((resolve) => setTimeout(resolve, LONGEST_WAIT_MS));
  const asked = navigator.onLine && fetch(request, { cache: "no-cache" }).catch(() => null);
  const fresh = await Promise.race([asked, late]);
  if (fresh && fresh.status < 500) return fresh;
  const text = (await kept.text()).replaceAll('"./', () => `"${root.pathname}`);
  return new Response(text, { headers: { "Content-Type": "text/html; charset=utf-8" } });
}

async function file(event) {
  const cache = await opened();
  const kept = await cache.match(event.request.url);
  if (kept) return kept;
  // The shell can do without a page, and says itself when it lacks a pack.
  const fresh = await fetch(event.request.url).catch(() => new Response(null, { status: 204 }));
  const isStandIn = event.request.url.endsWith(".bin") && fresh.headers.get("Content-Type")?.includes("html");
  if (fresh.status === 200 && !isStandIn) event.waitUntil(cache.put(event.request.url, fresh.clone()).catch(() => {}));
  return fresh;
}

addEventListener("install", () => skipWaiting());
addEventListener("activate", (event) => event.waitUntil(clients.claim()));
addEventListener("fetch", (event) => {
  const { url, method, mode } = event.request;
  if (method !== "GET" || !url.startsWith(root.href)) return;
  const { pathname, searchParams } = new URL(url);
  const path = pathname.slice(root.pathname.length).replace(/index\.html$/, "");
  if (/^app\/(pages\/|.*\.bin$)/.test(path) || (/^(app|assets)\//.test(path) && searchParams.has("v"))) {
    // A host may drop `.html` by a redirect, which a frame refuses from a service worker.
    event.respondWith(file(event).then((answer) => (answer.redirected ? new Response(answer.body, answer) : answer)));
  } else if (mode === "navigate" && PAGE.test(path)) {
    event.respondWith(shell(event.request));
  }
});
