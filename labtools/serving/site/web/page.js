// A page of the site: it draws each widget's first state, and joins the widgets to the worker.
const STARTING = "Starting Python in your browser. You can read on, and what you change is kept until it answers.";
const RESTARTED = "Python stopped in this page, and is being started again. Your work is kept.";
const STOPPED = "Python keeps stopping in this page, perhaps for lack of memory. Your work is kept, and Save still works. Close other tabs, and reload.";
const NOT_STARTED = "Python could not start in this page. Your work is kept. Check the connection, and reload.";
const LONGEST_SILENCE_MS = 180_000;
const MOST_RESTARTS = 2; // within a minute of each other

const { widgets, python: notebook } = JSON.parse(document.getElementById("settings").textContent);
const status = document.getElementById("status");
const models = new Map();

/** The page's style sheet dims results that wait for a Python which is starting. */
function say(state, text = "") {
  document.body.dataset.python = state;
  status.textContent = text;
}

/** The worker. It starts when a widget first needs it, and again if it dies. */
class Python {
  restarts = 0;

  /** It starts once `drawn` has settled, so as not to hold up the first plot. */
  constructor(drawn) {
    this.drawn = drawn;
  }

  start(words) {
    say("starting", words);
    this.isReady = false;
    this.pulse = null;
    const worker = (this.worker = new Worker(new URL("worker.js", import.meta.url), { type: "module" }));
    worker.onmessage = ({ data }) => worker === this.worker && this.hear(data);
    worker.onerror = () => worker === this.worker && this.died();
    this.line = this.drawn.then(() => worker.postMessage({ ...notebook, base: document.baseURI }));
  }

  hear({ news, content, pulse, ready, died, isTooOld }) {
    this.heardAt = performance.now();
    if (news) models.get(news.place).hear(news, content);
    if (pulse) this.pulse = pulse;
    if (died) this.died(isTooOld);
    if (!ready) return;
    this.isReady = true;
    say("ready");
    keepForOffline();
  }

  send(place, message, content) {
    if (this.isDown) throw new Error("Python is not running.");
    if (message.action === "ping") return void this.ping(place);
    if (!this.worker) this.start(STARTING);
    const { worker } = this;
    this.heardAt = performance.now();
    this.line = this.line.then(() => {
      const before = this.ticket;
      this.ticket = URL.createObjectURL(new Blob());
      worker.postMessage({ place, message, content, ticket: this.ticket });
      if (before) URL.revokeObjectURL(before);
    });
  }

  /** A busy worker cannot answer, so the page does, as long as the worker is there. */
  async ping(place) {
    const { worker, pulse } = this;
    const isThere = !pulse || (await fetch(pulse).then(() => true, () => false));
    const isStuck = this.isReady && performance.now() - this.heardAt > LONGEST_SILENCE_MS;
    if (worker === this.worker && (isStuck || !isThere)) this.died();
    else models.get(place).hear({ message: { event: "pong" } });
  }

  died(isTooOld) {
    this.worker.terminate();
    this.worker = null;
    this.restarts = performance.now() - this.diedAt < 60_000 ? this.restarts + 1 : 1;
    this.diedAt = performance.now();
    this.isDown = !this.isReady || this.restarts > MOST_RESTARTS;
    if (this.isDown) say("down", isTooOld ? status.dataset.tooOld : this.isReady ? STOPPED : NOT_STARTED);
    else this.start(RESTARTED);
    const message = { event: this.isDown ? "stopped" : "restarted", isAgain: this.restarts > 1 };
    for (const model of models.values()) model.hear({ message });
  }
}

/** What a widget's script expects of its host. */
class Model {
  listeners = [];

  constructor(place, state) {
    Object.assign(this, { place, state });
  }

  get(name) {
    return this.state[name];
  }

  on(event, listener) {
    this.listeners.push([event, listener]);
  }

  send(message, _, buffers) {
    python.send(this.place, message, buffers?.[0]);
  }

  hear({ message, trait, value }, content) {
    if (trait) this.state[trait] = value;
    const heard = trait ? `change:${trait}` : "msg:custom";
    for (const [event, listener] of this.listeners) if (event === heard) listener(message, [content]);
  }
}

/** Browsers allow this only over HTTPS, or on the machine itself. */
async function keepForOffline() {
  try {
    await navigator.serviceWorker.register("offline.js", { updateViaCache: "none" });
    await navigator.serviceWorker.ready;
    document.getElementById("offline").hidden = false;
  } catch {
    // The site then works as any other does.
  }
}

function loadPlotly(script) {
  return new Promise((resolve, reject) => {
    if (globalThis.Plotly) resolve(globalThis.Plotly);
    script.addEventListener("load", () => resolve(globalThis.Plotly));
    script.addEventListener("error", reject);
  });
}

async function draw() {
  for (const el of document.querySelectorAll("[data-place]")) {
    const { place } = el.dataset;
    const script = await import(new URL(widgets[place].script, document.baseURI));
    if (!models.has(place)) models.set(place, new Model(place, widgets[place].state));
    el.replaceChildren();
    script.default.render({ model: models.get(place), el });
  }
}

const plotly = document.getElementById("plotly");
if (plotly) globalThis.labtoolsPlotly = loadPlotly(plotly);
const idle = () => new Promise((resolve) => (globalThis.requestIdleCallback ?? setTimeout)(resolve, { timeout: 500 }));
const python = new Python(Promise.allSettled([globalThis.labtoolsPlotly]).then(idle));

addEventListener("beforeunload", (event) => {
  if ([...document.querySelectorAll(".lt-workbench")].some((root) => root.wouldLose())) event.preventDefault();
});
if (document.body.dataset.python !== "down") {
  await draw().catch(() => say("down", NOT_STARTED));
  if (!python.worker) keepForOffline();
}
