/* global Keeper, changed */
/* exported Draft */

const REST_MS = 400;
const REPLAYED = ["edit", "tab", "example", "set up", "open", "follow", "mend", "answer", "reset", "new job"];

/**
 * A workbench's draft, as the browser keeps it: the study file that the kernel last sent, and the
 * actions since then, which a kernel that has gone never heard.
 *
 * The kernel begins a new version when a table or the whole study is replaced. Each has its own record.
 */
class Draft {
  pending = [];
  table = { version: 0, content: null };
  starts = new Map(); // the studies that Reset leads back to, by their versions
  restoredBy = 0;

  constructor(workbench) {
    this.workbench = workbench;
    const { draft, canUndo, canSave, compact } = workbench.frame;
    this.keeper = new Keeper(draft, (record) => this.open(record), compact ? "" : "Use Save before you leave.");
    if (canSave) this.keeper.begin(!canUndo);
    // What is still being typed in a box has not been sent anywhere.
    workbench.root.addEventListener("input", ({ target }) => {
      if (!target.entry) return;
      this.typing = { action: "edit", id: target.closest("[data-id]").dataset.id, value: target.entry() };
      this.write();
    });
    workbench.root.addEventListener("focusout", () => (this.typing = null));
  }

  /** Note an action on its way to the kernel. */
  sending(message, content) {
    if (!REPLAYED.includes(message.action)) return;
    const { link } = this.workbench;
    const isSameDrag = message.gesture && this.pending.at(-1)?.message.gesture === message.gesture;
    if (isSameDrag) this.pending.pop();
    this.pending.push({ message, content: content && new Blob([content]), number: link.sent + (link.held ? 1 : 0) });
    this.typing = null;
    if (!message.gesture) return this.write();
    clearTimeout(this.dragTimer);
    this.dragTimer = setTimeout(() => this.write(), REST_MS);
  }

  /** A frame has come. A large table comes apart: at once for a new version, else when the edits rest. */
  update() {
    const { frame, link } = this.workbench;
    if (link.answered < this.restoredBy) return;
    clearTimeout(this.tableTimer);
    const { study, table, version, startVersion, began, example, isExample, isStart, isOwn, about, source, firstLine } = frame.draft;
    const id = version || this.keeper.firstId;
    const isWhole = !table || table === this.table.version;
    // Until its table has come, a new version is the old one and the actions that led to it.
    const isNew = id !== this.keeper.id && (isWhole || this.pending.some(({ number }) => number === began));
    if (isNew) this.leave(id, began);
    if (id === this.keeper.id) {
      const label = frame.title ? `your work on “${frame.title}”` : "your work";
      this.shown = { label, title: frame.title, about, result: frame.fault ? "" : frame.headline.sentence };
    }
    if (!isWhole) {
      if (!this.keeper.record && this.pending.length) this.write();
      const ask = () => link.post({ action: "table", view: link.view });
      if (isNew) ask();
      else this.tableTimer = setTimeout(ask, REST_MS);
      return;
    }
    this.restoredBy = this.restoredFrom = 0;
    const parts = study && [study, ...(table ? [this.table.content] : [])];
    if (isStart && !isExample) this.starts.set(startVersion, parts);
    const start = isStart ? null : this.starts.get(startVersion);
    this.state = parts && { parts, start, startVersion, example, isExample, isOwn, source, firstLine };
    this.tab = frame.tab;
    this.pending = this.pending.filter(({ number }) => number > link.answered);
    if (changed(this, "written", [id, study, table, this.tab, this.pending.length, this.typing]) && !link.waiting) this.write();
    else if (link.waiting) this.written = null;
  }

  /** The old record keeps the actions before the one that `began` the next. One that was refused stays as it is. */
  leave(id, began) {
    if (began >= (this.restoredFrom ?? 0)) this.write(this.pending.filter(({ number }) => number < began));
    this.keeper.use(id);
  }

  hearTable(version, bytes) {
    this.table = { version, content: new Blob([bytes]) };
    this.update();
  }

  write(actions = [...this.pending, ...(this.typing ? [{ message: this.typing }] : [])]) {
    if (!this.workbench.frame.canSave) return;
    const isEntered = actions.some(({ message }) => !["tab", "example", "set up"].includes(message.action));
    const record = { label: "your work", ...this.shown, ...this.state, tab: this.tab, actions };
    if (this.state || isEntered) this.keeper.keep({ ...record, isOwn: record.isOwn || isEntered });
    else if (this.keeper.record) this.keeper.keep(null);
    this.written = actions.length ? null : this.written;
  }

  /**
   * The site has started another Python. It gets the draft, but no file that the last never took
   * in, and after a second stop no entry either. This returns whether something is left out.
   */
  recover(isAgain) {
    const isTaken = ({ number }) => !this.restoredBy && number <= this.workbench.link.lastAnswered;
    const actions = this.pending.filter((action) => isTaken(action) || !(action.content || isAgain));
    const isLeftOut = actions.length < this.pending.length;
    this.table = { version: 0, content: null };
    this.restore({ ...this.shown, ...this.state, id: this.keeper.id, tab: this.tab, actions });
    return isLeftOut;
  }

  /** Put a kept record on the page. A file that was handed over is one action that is still to be done. */
  open({ name, content, ...record }) {
    this.restore(content ? { id: record.id, actions: [{ message: { action: "open", value: name }, content }] } : record);
  }

  async restore({ id, tab, actions = [], label = "your work", title, about, result, ...state }) {
    const { link, root } = this.workbench;
    const { parts, start, startVersion, example, isExample, source, firstLine } = state;
    const unsent = actions.map((action) => ({ ...action, number: Infinity }));
    this.keeper.use(id);
    // Until the kernel has answered, the record is the old one and every action since.
    Object.assign(this, { state: parts && state, tab, pending: [...unsent], restoredBy: Infinity });
    this.shown = { label, title, about, result };
    if (start) this.starts.set(startVersion, start);
    root.dataset.state = "waiting";
    root.classList.add("lt-behind");
    const kept = new Blob([...(start ?? []), ...(parts ?? [])]);
    const [bytes, ...contents] = await Promise.all([kept, ...unsent.map(({ content }) => content)].map((blob) => blob?.arrayBuffer()));
    const startBytes = new Blob(start ?? []).size;
    link.send({ action: "restore", value: { version: id, startVersion, startBytes, example, isExample, source, firstLine } }, bytes);
    this.restoredFrom = link.sent;
    if (tab) link.send({ action: "tab", value: tab, replayed: true });
    for (const action of this.pending) {
      const content = contents[unsent.indexOf(action)] ?? (await action.content?.arrayBuffer());
      link.send({ ...action.message, gesture: null, replayed: true }, content);
      action.number = link.sent;
    }
    this.restoredBy = link.sent;
  }

  get isKept() {
    return this.keeper.isSafe;
  }

  /** The study as a file, for when there is no kernel to write it. */
  get file() {
    return this.state && new Blob(this.state.parts);
  }
}
