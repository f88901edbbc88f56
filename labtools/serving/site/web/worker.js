// Runs a notebook's Python. The first message says which, and the others are for its widgets.
import { startWorker } from "./python.js";

const ASK_EVERY_MS = 25;
const AT_THE_START = ["stdlib", "core", "labtools", "course"];

let python, ticket;
let asked = 0;

function die(error) {
  console.error(error);
  const isTooOld = error instanceof WebAssembly.CompileError || error instanceof SyntaxError;
  postMessage({ died: true, isTooOld });
}

/** An exception in Python ends only its call. Anything else has left Python unusable. */
async function call(work) {
  try {
    work(await python);
  } catch (error) {
    if (error.name === "PythonError" && !error.pyodide_fatal_error) console.error(error.message);
    else die(error);
  }
}

// Pyodide would take an error page for the file that it asked for.
const usualFetch = fetch;
globalThis.fetch = async (...request) => {
  const response = await usualFetch(...request);
  if (!response.ok) throw new Error(`${response.url}: ${response.status}`);
  return response;
};

async function get(address) {
  return new Uint8Array(await (await fetch(address)).arrayBuffer());
}

/** Without waiting, for Python in the midst of its work. It gives nothing if it fails. */
function getNow(address) {
  try {
    const request = Object.assign(new XMLHttpRequest(), { responseType: "arraybuffer" });
    request.open("GET", address, false);
    request.send();
    return request.status === 200 ? new Uint8Array(request.response) : undefined;
  } catch {
    return undefined;
  }
}

/**
 * A busy worker gets no messages, and shared memory needs special headers. So each message comes
 * with the address of a blob, which the page revokes when it sends the next.
 */
function isWanted() {
  if (!ticket || performance.now() - asked < ASK_EVERY_MS) return false;
  const isRevoked = !getNow(ticket);
  asked = performance.now();
  return isRevoked;
}

// Pyodide needs the server to name the type of its WebAssembly, and on any failure waits for ever.
const streaming = WebAssembly.instantiateStreaming;
WebAssembly.instantiateStreaming = async (pending, imports) => {
  try {
    const response = await pending;
    if (response.headers.get("Content-Type") === "application/wasm") return await streaming(response, imports);
    return await WebAssembly.instantiate(await response.arrayBuffer(), imports);
  } catch (error) {
    die(error);
    throw error;
  }
};

async function start({ base, pyodide: runtime, parts, modules, notebook, withoutLast }) {
  const address = (name) => new URL(parts[name], base).href;
  const indexURL = new URL(runtime, base).href;
  const loaded = new Map();
  const script = {
    post: (news, content) => postMessage({ news: JSON.parse(news), content: content?.toJs() }),
    later: (seconds, number) => void setTimeout(() => call((worker) => worker.wake(number)), 1000 * seconds),
    fetch: (name) => loaded.get(name) ?? getNow(address(name)),
    isWanted,
  };
  const load = async () => {
    const [{ loadPyodide }, wasm] = await Promise.all(["pyodide.js", "pyodide.asm.js"].map((name) => import(indexURL + name)));
    return loadPyodide({ indexURL, stdLibURL: address("stdlib"), createPyodideModule: wasm.default });
  };
  const [pyodide, ...archives] = await Promise.all([load(), ...AT_THE_START.slice(1).map((name) => get(address(name)))]);
  const worker = startWorker(pyodide, archives, script, modules);
  worker.run(notebook, JSON.stringify(withoutLast));
  // The rest is fetched now, since by its first use the network or this build may have gone.
  for (const name of Object.keys(parts).filter((name) => !AT_THE_START.includes(name))) {
    get(address(name)).then((content) => loaded.set(name, content), console.error);
  }
  postMessage({ ready: true });
  return worker;
}

onmessage = ({ data }) => {
  if (python) {
    ticket = data.ticket;
    call((worker) => worker.hear(data.place, JSON.stringify(data.message), data.content));
  } else {
    postMessage({ pulse: URL.createObjectURL(new Blob()) }); // which is revoked when this worker ends
    python = start(data).catch((error) => new Promise(() => die(error)));
  }
};
