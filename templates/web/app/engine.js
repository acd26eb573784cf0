// The shell's side of the worker: requests go in, and responses come out.
"use strict";

const root = new URL("..", document.currentScript.src);
const versioned = (name) => new URL(`${name}?v=${build.id}`, root);

/** Its message is the key of what to tell the visitor. */
class EngineTrouble extends Error {}

/** Whenever `isReady`, `loading` or `waiting` changes, it fires `change`. */
class Engine extends EventTarget {
  isReady = false;
  loading = null;
  waiting = new Map();
  #worker = null;
  #count = 0;

  get isStarted() {
    return Boolean(this.#worker);
  }

  start() {
    this.#worker ??= keeping.ready.then(() => {
      const worker = new Worker(versioned("app/worker.js"), { type: "module" });
      worker.onmessage = ({ data }) => this.#heard(data);
      worker.onerror = () => this.#heard({ stopped: "unreachable" });
      worker.postMessage({ build: { root: root.pathname, id: build.id, packs: build.packs } });
      return worker;
    });
    return this.#worker;
  }

  /** `address` is from the app's root. Resolves to `{ status, headers, content }`. */
  async answer(address, method, headers, body, onProgress) {
    const worker = await this.start();
    const number = ++this.#count;
    return new Promise((resolve, reject) => {
      this.waiting.set(number, { resolve, reject, onProgress });
      worker.postMessage({ number, request: { address, method, headers }, body });
      this.dispatchEvent(new Event("change"));
    });
  }

  #heard({ isReady, loading, stopped, number, progress, head, content }) {
    const asker = this.waiting.get(number);
    if (progress) return asker?.onProgress?.(progress);
    if (isReady) this.isReady = true;
    if (loading !== undefined) this.loading = loading;
    if (head) {
      this.waiting.delete(number);
      if (!head.unreachable) asker.resolve({ ...head, content });
      else asker.reject(new EngineTrouble(head.unreachable === "typst" ? "unreachable_typst" : "unreachable"));
    }
    // A failed import may leave a package half loaded, so the next request gets a fresh Python.
    if (stopped || head?.unreachable) this.#stop(stopped ?? "unreachable");
    this.dispatchEvent(new Event("change"));
  }

  #stop(reason) {
    this.#worker?.then((worker) => worker.terminate());
    [this.#worker, this.isReady, this.loading] = [null, false, null];
    for (const { reject } of this.waiting.values()) reject(new EngineTrouble(reason));
    this.waiting.clear();
  }
}
