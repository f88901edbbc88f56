const PART_BYTES = 1_000_000;
const SILENCE_MS = 8000;
const SILENT = globalThis.labtoolsSite
  ? "Python is not running in this page."
  : "The kernel behind this page is not answering. It may be busy, or it was closed after a long pause.";
const GONE = `${SILENT} If this stays, ${globalThis.labtoolsDashboard ? "reload the page" : "run the cells again"}.`;

/** The way to the kernel. It keeps a drag from piling up, and notices when nobody answers. */
class Link {
  view = Math.random().toString(36).slice(2);
  sent = 0;
  answered = 0;
  held = null;

  constructor(model, onSilence) {
    this.model = model;
    this.onSilence = onSilence;
    model.on("msg:custom", ({ event }) => {
      if (event === "stopped") this.onSilence(true);
      else this.heard();
      if (event === "restarted") Object.assign(this, { held: null, lastAnswered: this.answered, answered: this.sent });
    });
  }

  get waiting() {
    return this.held !== null || this.answered < this.sent;
  }

  /** Send an action, with a file or a pasted block if there is one. */
  send(message, bytes) {
    this.release();
    this.listen();
    for (let at = 0; at < (bytes?.byteLength ?? -1) || (bytes && at === 0); at += PART_BYTES) {
      this.post({ action: "part", first: at === 0 }, [bytes.slice(at, at + PART_BYTES)]);
    }
    this.post({ ...message, attached: Boolean(bytes), view: this.view, number: ++this.sent });
  }

  /** Send a step of a drag. While an answer is awaited, only the newest step is kept. */
  drag(message) {
    if (this.held?.id !== message.id) this.release();
    if (!this.waiting) return this.send(message);
    this.held = message;
    this.timer ??= setTimeout(() => this.release(), 400);
  }

  release() {
    clearTimeout(this.timer);
    const message = this.held;
    this.held = this.timer = null;
    if (message) this.send(message);
  }

  /** A frame has come, which answers the actions up to `handled`. */
  answer(handled) {
    this.heard();
    if (handled.view === this.view) this.answered = handled.number;
    if (this.answered === this.sent) this.release();
  }

  post(message, buffers) {
    try {
      this.model.send(message, undefined, buffers);
    } catch {
      this.onSilence(true);
    }
  }

  /** Only an action starts this, so a page that is left alone stays idle and can be closed. */
  listen() {
    this.silence ??= setTimeout(() => {
      this.post({ action: "ping" });
      this.silence = setTimeout(() => this.onSilence(true), SILENCE_MS - 2000);
    }, 2000);
  }

  heard() {
    clearTimeout(this.silence);
    this.silence = null;
    this.onSilence(false);
    setTimeout(() => this.waiting && this.listen());
  }
}
