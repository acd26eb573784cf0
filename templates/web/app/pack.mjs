// Runs pack.py in Pyodide, under Node. The arguments are the fetched runtime, and a folder with `source` and `out`.
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath, pathToFileURL } from "node:url";

const [runtime, work] = process.argv.slice(2);
const here = fileURLToPath(new URL(".", import.meta.url));
const { loadPyodide } = await import(pathToFileURL(join(runtime, "node_modules", "pyodide", "pyodide.mjs")));
const pyodide = await loadPyodide({ env: { PYTHONOPTIMIZE: "2", PYTHONHASHSEED: "0", PYTHONNODEBUGRANGES: "1" } });
for (const [place, root] of Object.entries({ "/runtime": runtime, "/work": work, "/tools": here })) {
  pyodide.FS.mkdir(place);
  pyodide.FS.mount(pyodide.FS.filesystems.NODEFS, { root }, place);
}
try {
  pyodide.runPython(readFileSync(join(here, "pack.py"), "utf8"));
} catch (error) {
  console.error(error.message);
  process.exit(1);
}
