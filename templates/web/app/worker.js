// Python, in a thread of its own. The first message is the build; each later one is a request, answered in turn.
"use strict";

const here = new URL(".", location.href);
let packs, started;

class Unreachable extends Error {}

function joined(parts) {
  const whole = new Uint8Array(parts.reduce((size, part) => size + part.byteLength, 0));
  parts.reduce((place, part) => (whole.set(new Uint8Array(part), place), place + part.byteLength), 0);
  return whole;
}

/** Returns what to call with the size of each part that arrives. */
function counting(pack, parts) {
  const total = parts.reduce((sum, [, size]) => sum + size, 0);
  let done = 0;
  postMessage({ loading: { pack, done, total } });
  return (size) => postMessage({ loading: { pack, done: (done += size), total } });
}

async function download(pack, count) {
  const parts = packs[pack].map(async ([name, size]) => {
    const part = await fetch(new URL(name, here)).then((answer) => answer.arrayBuffer()).catch(() => null);
    if (part?.byteLength !== size) throw new Unreachable(pack);
    count(size);
    return part;
  });
  return joined(await Promise.all(parts));
}

/** For an `import` in Python, which cannot wait for a promise. */
function downloadNow(pack) {
  const count = counting(pack, packs[pack]);
  const parts = [];
  try {
    for (const [name, size] of packs[pack]) {
      const request = new XMLHttpRequest();
      request.open("GET", new URL(name, here), false);
      request.responseType = "arraybuffer";
      request.send();
      if (request.response?.byteLength !== size) return undefined;
      parts.push(request.response);
      count(size);
    }
    return joined(parts);
  } catch {
    return undefined;
  } finally {
    postMessage({ loading: null });
  }
}

async function start({ root, id }) {
  const first = ["loader", "lock", "glue", "python", "stdlib", "derive", "own"].filter((pack) => pack in packs);
  const count = counting("derive", first.flatMap((pack) => packs[pack]));
  const bytes = Object.fromEntries(await Promise.all(first.map(async (pack) => [pack, await download(pack, count)])));
  postMessage({ loading: null });
  const opened = (pack, type) =>
    new Response(new Blob([bytes[pack]]).stream().pipeThrough(new DecompressionStream("gzip")), {
      headers: { "Content-Type": type },
    });
  const script = async (pack) => import(URL.createObjectURL(await opened(pack, "text/javascript").blob()));
  const [{ loadPyodide }, { default: createPyodideModule }] = await Promise.all([script("loader"), script("glue")]);
  // Not every host compresses, so these two come packed, and are handed to Pyodide when it asks for them.
  self.fetch = async (address) =>
    String(address).endsWith(".wasm") ? opened("python", "application/wasm") : opened("stdlib", "application/zip");
  const pyodide = await loadPyodide({
    indexURL: here.href,
    createPyodideModule,
    lockFileContents: new TextDecoder().decode(bytes.lock),
    packageBaseUrl: here.href,
    env: { PYTHONOPTIMIZE: "2" },
  });
  return pyodide.pyimport("derive_packs").Engine(root, id, "own" in packs, (pack) => bytes[pack] ?? downloadNow(pack));
}

onmessage = async ({ data: { build, number, request, body } }) => {
  try {
    if (build) {
      packs = build.packs;
      await (started = start(build));
      return postMessage({ isReady: true });
    }
    const report = (progress) => postMessage({ number, progress: JSON.parse(progress) });
    const answer = (await started).answer(JSON.stringify(request), new Uint8Array(body), report);
    const [head, content] = answer.toJs();
    answer.destroy();
    postMessage({ number, head: JSON.parse(head), content }, [content.buffer]);
  } catch (error) {
    if (!(error instanceof Unreachable)) console.error(error);
    postMessage({ stopped: error instanceof Unreachable ? "unreachable" : "failed" });
  }
};
