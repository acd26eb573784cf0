// Python, in a thread of its own. The first message is the build; each later one is a request, answered in turn.
"use strict";

const here = new URL(".", location.href);
let packs, started, saveMemory;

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

/** Python's memory as an earlier visit saved it, with its modules imported. Browsers without a cache have none. */
function savedMemory({ root, id }) {
  const address = new URL(`memory?v=${id}`, here);
  const using = async (action) => action(await caches.open(`derive:${root}`));
  return {
    read: () => using(async (cache) => (await cache.match(address)).arrayBuffer()).catch(() => undefined),
    write: (bytes) => using((cache) => cache.put(address, new Response(bytes))).catch(() => {}),
    forget: () => using((cache) => cache.delete(address)).catch(() => {}),
  };
}

async function start(build) {
  const memory = savedMemory(build);
  const reading = memory.read();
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
  const options = {
    indexURL: here.href,
    createPyodideModule,
    lockFileContents: new TextDecoder().decode(bytes.lock),
    packageBaseUrl: here.href,
    env: { PYTHONOPTIMIZE: "2" },
  };
  const bytesOf = (pack) => bytes[pack] ?? downloadNow(pack);
  const saved = await reading;
  if (saved) {
    try {
      // Pyodide does not grow its memory to fit what it restores, which then overwrites this allocation.
      const withRoom = async (settings) => {
        const module = await createPyodideModule(settings);
        module._malloc(saved.byteLength);
        return module;
      };
      const restored = await loadPyodide({ ...options, createPyodideModule: withRoom, _loadSnapshot: saved });
      const engine = restored.globals.get("engine");
      engine.resume(bytesOf);
      return engine;
    } catch (error) {
      console.warn(error);
      await memory.forget();
    }
  }
  const pyodide = await loadPyodide({ ...options, _makeSnapshot: true });
  const engine = pyodide.pyimport("derive_packs").Engine(build.root, build.id, "own" in packs, bytesOf);
  pyodide.globals.set("engine", engine);
  saveMemory = () => {
    if (!self.caches || !engine.is_worth_saving()) return;
    saveMemory = null;
    engine.detach();
    try {
      memory.write(pyodide.makeMemorySnapshot());
    } catch (error) {
      console.warn(error);
    }
    engine.download = bytesOf;
  };
  return engine;
}

onmessage = async ({ data: { build, number, request, body } }) => {
  try {
    if (build) {
      packs = build.packs;
      await (started = start(build));
      return postMessage({ isReady: true });
    }
    // What a teacher sends, such as a class list, is not to be left on the disk in Python's memory.
    await started;
    if (request.method === "POST" && request.address.startsWith("exam")) saveMemory = null;
    const report = (progress) => postMessage({ number, progress: JSON.parse(progress) });
    const answer = (await started).answer(JSON.stringify(request), new Uint8Array(body), report);
    const [head, content] = answer.toJs();
    answer.destroy();
    postMessage({ number, head: JSON.parse(head), content }, [content.buffer]);
    saveMemory?.();
  } catch (error) {
    if (!(error instanceof Unreachable)) console.error(error);
    postMessage({ stopped: error instanceof Unreachable ? "unreachable" : "failed" });
  }
};
