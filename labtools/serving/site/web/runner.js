/* global SITE, PartError, source, scriptAddress */
/* exported Python, notStarted */

const STARTING = "Starting Python in your browser. You can read on, and what you change is kept until it answers.";
const RESTARTED = "Python stopped in this page, and is being started again. Your work is kept.";
const STOPPED = "Python keeps stopping in this page, perhaps for lack of memory. Your work is kept, and Save still works. Close other tabs, and reload.";
const LONGEST_SILENCE_MS = 180_000;
const MOST_RESTARTS = 2; // within a minute of each other
const STEPS = 3; // of starting, after the parts have come

const statusLine = document.getElementById("status");

/** The page's style sheet dims results that wait for a Python which is starting. */
function say(state, text = "") {
  document.body.dataset.python = state;
  statusLine.replaceChildren(...(text ? [text] : []));
}

function notStarted(error) {
  const cause = error instanceof PartError ? ` ${error.message}` : "";
  say("down", `Python could not start in this page.${cause} Your work is kept. ${SITE.types ? "Reload" : "Check the connection, and reload"}.`);
}

/** Opened from a disk, Chromium starts a worker only from an address that holds the script itself. */
async function workerAddress() {
  if (self.origin !== "null") return scriptAddress("worker.js");
  return `data:text/javascript,${encodeURIComponent(new TextDecoder().decode(await source.part("worker.js")))}`;
}

/** The worker. It runs as long as the tab shows the course, and is started again if it dies. */
class Python {
  restarts = 0;

  /** `onReady` is called whenever a notebook can answer. */
  constructor(onReady) {
    this.onReady = onReady;
  }

  /** Run a page's notebook in place of the last. Python starts once `drawn` has settled, so as not to hold up the first plot. */
  open(visit, drawn) {
    this.visit = visit;
    if (this.isDown) Object.assign(this, { isDown: false, restarts: 0 });
    if (!this.line) this.start(STARTING, drawn);
    else if (this.hasStarted) say("opening");
    this.isReady = false;
    this.post({ method: "open", with: [JSON.stringify(visit.python)], visit: visit.number });
  }

  start(words, drawn) {
    say("starting", words);
    const progress = Object.assign(document.createElement("progress"), { max: 2, value: 0, ariaLabel: "Starting Python" });
    statusLine.append(progress);
    Object.assign(this, { progress, isReady: false, hasStarted: false, pulse: null, worker: null });
    const run = (this.run = {});
    const fail = (error) => run === this.run && this.died(error);
    this.line = Promise.resolve(drawn)
      .then(workerAddress)
      .then((address) => {
        const worker = (this.worker = new Worker(address, { type: "module" }));
        worker.onmessage = ({ data }) => run === this.run && this.hear(data);
        worker.onerror = fail;
        worker.postMessage({ packages: SITE.packages, lock: SITE.lock, probe: URL.createObjectURL(new Blob()) });
        this.feed(worker, progress).catch(fail);
        return worker;
      });
    this.line.catch(fail);
  }

  /** What Python needs first is asked for first, and the rest comes while it starts. */
  async feed(worker, progress) {
    const total = SITE.python.flat().reduce((sum, name) => sum + SITE.parts[name].size, 0);
    const send = async (name) => {
      const bytes = new Uint8Array(await source.part(name));
      worker.postMessage({ part: name, bytes }, [bytes.buffer]);
      progress.value += SITE.parts[name].size / total;
    };
    for (const names of SITE.python) await Promise.all(names.map(send));
  }

  hear({ visit, news, content, pulse, step, died, isTooOld }) {
    this.heardAt = performance.now();
    if (pulse) this.pulse = pulse;
    if (step) this.progress.value += 1 / STEPS;
    if (died) this.died(null, isTooOld);
    if (visit !== this.visit.number) return;
    if (news.place) this.visit.models.get(news.place)?.hear(news, content);
    if (news.failed) this.died();
    if (!news.ready) return;
    this.isReady = this.hasStarted = true;
    say("ready");
    this.onReady();
  }

  /** Each call brings a ticket, and revokes the last, by which long work knows to give way. */
  post(call) {
    this.heardAt = performance.now();
    const send = (worker) => {
      const before = this.ticket;
      this.ticket = URL.createObjectURL(new Blob());
      worker.postMessage({ ...call, ticket: this.ticket });
      if (before) URL.revokeObjectURL(before);
    };
    this.line.then(send, () => {}); // `start` has said why
  }

  send(place, message, content) {
    if (this.isDown) throw new Error("Python is not running.");
    if (message.action === "ping") this.ping(this.visit.models.get(place));
    else this.post({ method: "hear", with: [place, JSON.stringify(message), content] });
  }

  /** A busy worker cannot answer, so the page does, at once. On a slow computer even the look at the pulse takes seconds. */
  async ping(model) {
    queueMicrotask(() => model.hear({ message: { event: "pong" } }));
    const { run, pulse } = this;
    const isThere = !pulse || (await fetch(pulse).then(() => true, () => false));
    const isStuck = this.isReady && performance.now() - this.heardAt > LONGEST_SILENCE_MS;
    if (run === this.run && (isStuck || !isThere)) this.died();
  }

  died(error, isTooOld) {
    this.worker?.terminate();
    this.run = this.line = null;
    this.restarts = performance.now() - this.diedAt < 60_000 ? this.restarts + 1 : 1;
    this.diedAt = performance.now();
    this.isDown = !this.hasStarted || this.restarts > MOST_RESTARTS;
    if (!this.isDown) {
      this.start(RESTARTED);
      this.open(this.visit);
    } else if (isTooOld || this.hasStarted) say("down", isTooOld ? statusLine.dataset.tooOld : STOPPED);
    else notStarted(error);
    const message = { event: this.isDown ? "stopped" : "restarted", isAgain: this.restarts > 1 };
    for (const model of this.visit.models.values()) model.hear({ message });
  }
}
