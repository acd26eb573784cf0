// What every part of the desk needs: its words, its elements and its server.

const setting = JSON.parse(document.getElementById("setting").textContent);
const language = document.documentElement.lang;
const figures = new Intl.NumberFormat(language, { maximumFractionDigits: 3, useGrouping: false });

export const stamp = setting.stamp;
export const $ = (id) => document.getElementById(id);
export const say = (key, fillers = {}) => setting.words[key].replace(/\{\{ (\w+) \}\}/g, (_, name) => fillers[name]);
// As a paper prints them: eighths keep their third decimal, so that they add up.
const isEighths = (points) => Number((8 * points).toFixed(6)) % 1 === 0;
export const pointsText = (points) => figures.format(Number(points.toFixed(isEighths(points) ? 3 : 2)) + 0).replace("-", "−");
export const tidied = (text) => text.trim().replace(/\s+/g, " ");
export const folded = (text) => text.normalize("NFKD").replace(/\p{M}/gu, "").toLowerCase();
export const link = (place) => `#${new URLSearchParams(place)}`;
export const address = (path, query) =>
  `/desk/${path}?${new URLSearchParams({ exam: setting.exam, lang: language, ...query })}`;

/** Null for no text, and NaN for one that is no number. */
export function pointsFrom(text) {
  const bare = text.trim().replace("−", "-").replace(",", ".");
  return !bare ? null : /^[-+]?(\d+\.?\d*|\.\d+)$/.test(bare) ? Number(bare) : NaN;
}

/** Children that are strings stay text. Only what the server has escaped may be given as `innerHTML`. */
export function element(tag, properties = {}, ...children) {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...children.filter(Boolean));
  return made;
}

/** A request that failed. `status` is 0 if the server did not answer. */
export class Failure extends Error {
  constructor(status, reply) {
    super(reply.message ?? say("no_server", { port: location.port }));
    Object.assign(this, { status, reply });
  }
}

export async function ask(path, query, body, seconds = 45) {
  const isJson = body && !(body instanceof FormData);
  let response, reply;
  try {
    response = await fetch(address(path, query), {
      method: body ? "POST" : "GET",
      headers: { Accept: "application/json", ...(isJson && { "Content-Type": "application/json" }) },
      body: isJson ? JSON.stringify(body) : body,
      signal: AbortSignal.timeout(1000 * seconds),
    });
    reply = await response.json();
  } catch {
    throw new Failure(0, {});
  }
  if (!response.ok) throw new Failure(response.status, reply);
  return reply;
}

/** Brings a row into view within its list, and leaves the page where it is. */
export function reveal(row, list) {
  const [inner, outer] = [row.getBoundingClientRect(), list.getBoundingClientRect()];
  const margin = Math.min(2 * inner.height, outer.height / 4);
  list.scrollTop += Math.min(inner.top - outer.top - margin, 0) || Math.max(inner.bottom - outer.bottom + margin, 0);
}
