// Does the job in job.json with the browser's Python, and writes result.json.
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { setFlagsFromString } from "node:v8";

import { startWorker, unpack } from "./python.mjs";

const job = JSON.parse(readFileSync("job.json", "utf-8"));
const load = (name) => import(pathToFileURL(join(job.pyodide, name)));
const read = (path) => new Uint8Array(readFileSync(path));
const { loadPyodide } = await load("pyodide.mjs");

async function compile() {
  const pyodide = await loadPyodide();
  const compiled = pyodide.runPython(`${job.script}\nlambda content: compiled(content.to_bytes())`);
  for (const path of job.archives) writeFileSync(path, compiled(read(path)).toJs());
  return {};
}

async function firstLook() {
  setFlagsFromString("--liftoff-only"); // optimising would double the work of so short a run
  const fetch = (name) => read(join(job.parts, name));
  const pyodide = await loadPyodide({ stdLibURL: join(job.parts, "stdlib") });
  for (const name of job.packages) unpack(pyodide, fetch(name));
  const worker = startWorker(pyodide, job.folder, { fetch, post() {}, later() {}, isWanted: () => false });
  const { renderToString } = await load("katex.mjs");
  const set = ([formula, displayMode]) => renderToString(formula, { displayMode, throwOnError: false, strict: false });
  return { ...JSON.parse(worker.first_look(job.notebook, JSON.stringify(job.leftOut))), formulas: job.formulas.map(set) };
}

// Node would print the whole line of the fault, and Pyodide's lines are very long.
process.on("uncaughtException", (error) => {
  console.error(error.message);
  process.exit(1);
});
writeFileSync("result.json", JSON.stringify(await (job.notebook ? firstLook() : compile())));
process.exit();
