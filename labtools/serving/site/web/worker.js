/* global startWorker, unpack */
// Runs the notebooks' Python, one notebook at a time. It asks for nothing: the page sends it every part.

const ASK_EVERY_MS = 25;
const FIRST = ["core", "labtools"]; // the packages that Python starts with

const parts = new Map();
const waiting = []; // calls into Python, which takes one at a time
let python, visit, isBusy, isWanted;
let ticket; // of the page's latest message that Python has been given
let asked = 0;

/** A promise of a part, which `arrive` fulfils. */
function part(name) {
  if (!parts.has(name)) {
    let arrive;
    parts.set(name, Object.assign(new Promise((resolve) => (arrive = resolve)), { arrive }));
  }
  return parts.get(name);
}

function die(error) {
  console.error(error);
  const isTooOld = error instanceof WebAssembly.CompileError || error instanceof SyntaxError;
  postMessage({ died: true, isTooOld });
}

function isReadable(address) {
  try {
    const request = new XMLHttpRequest();
    request.open("GET", address, false);
    request.send();
    return true;
  } catch {
    return false;
  }
}

/**
 * How Python learns, in the midst of long work, that the page has sent something newer.
 *
 * A busy worker gets no messages, and shared memory needs special headers. So each message comes with
 * the address of a blob, which the page revokes when it sends the next. Opened from a disk, Chromium
 * shares no blob with a worker. There Python is suspended for a moment, which lets messages in.
 */
function chooseSignal(probe) {
  const canSuspend = "Suspending" in WebAssembly;
  if (self.origin === "null" && canSuspend) {
    const { port1, port2 } = new MessageChannel(); // quicker than a timer, which browsers slow down
    const pause = () => new Promise((resolve) => ((port1.onmessage = resolve), port2.postMessage(null)));
    return Object.assign(() => pause().then(() => waiting.some(({ isFromPage }) => isFromPage)), { suspends: true });
  }
  return isReadable(probe) ? () => Boolean(ticket) && !isReadable(ticket) : () => false;
}

/** An exception in Python ends only its call. Anything else has left Python unusable. */
async function work() {
  if (isBusy) return;
  isBusy = true;
  const worker = await python;
  while (waiting.length) {
    const call = waiting.shift();
    const method = worker[call.method];
    ({ ticket = ticket, visit = visit } = call);
    try {
      await (isWanted.suspends ? method.callPromising(...call.with) : method(...call.with));
    } catch (error) {
      if (error.name !== "PythonError" || error.pyodide_fatal_error) return die(error);
      console.error(error.message);
    }
  }
  isBusy = false;
}

function enqueue(call) {
  waiting.push(call);
  work();
}

// Pyodide fetches its own two files, and on any failure of its WebAssembly would wait for ever.
globalThis.fetch = async (address) => new Response(await part(String(address).split("/").at(-1)));
WebAssembly.instantiateStreaming = async (response, imports) =>
  WebAssembly.instantiate(await (await response).arrayBuffer(), imports).catch((error) => {
    die(error);
    throw error;
  });

async function start({ packages, lock, probe }) {
  isWanted = chooseSignal(probe);
  const load = async (name) => import(URL.createObjectURL(new Blob([await part(name)], { type: "text/javascript" })));
  const [{ loadPyodide }, runtime] = await Promise.all(["pyodide.js", "pyodide.asm.js"].map(load));
  const places = { indexURL: "parts:/", stdLibURL: "parts:/stdlib", lockFileContents: lock };
  const pyodide = await loadPyodide({ ...places, createPyodideModule: runtime.default });
  postMessage({ step: 1 });
  const script = {
    post: (news, content) => postMessage({ visit, news: JSON.parse(news), content: content?.toJs() }),
    later: (seconds, number) => void setTimeout(() => enqueue({ method: "wake", with: [number] }), 1000 * seconds),
    isWanted() {
      if (performance.now() - asked < ASK_EVERY_MS) return false;
      asked = performance.now();
      return isWanted();
    },
  };
  for (const name of FIRST) unpack(pyodide, await part(name));
  const worker = startWorker(pyodide, await part("course"), script);
  postMessage({ step: 2 });
  for (const name of packages.filter((each) => !FIRST.includes(each))) unpack(pyodide, await part(name));
  const plotly = await part("plotly.js");
  script.fetch = () => plotly;
  parts.clear();
  return worker;
}

onmessage = ({ data }) => {
  if (data.part) return part(data.part).arrive(data.bytes);
  if (python) return enqueue({ ...data, isFromPage: true });
  if (self.origin !== "null") postMessage({ pulse: URL.createObjectURL(new Blob()) }); // which is revoked when this worker ends
  python = start(data).catch((error) => new Promise(() => die(error)));
};
