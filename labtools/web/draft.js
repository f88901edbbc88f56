/* global Keeper, changed */
/* exported Draft */

const REST_MS = 400;

/**
 * A workbench's draft, as the browser keeps it: the study file that the kernel last sent, and the
 * actions since then, which a kernel that has gone never heard.
 */
class Draft {
  pending = [];
  table = { version: 0, content: null };

  constructor(workbench) {
    this.workbench = workbench;
    const { draft, canUndo, canSave, compact } = workbench.frame;
    this.keeper = new Keeper(draft, (record) => this.restore(record), compact ? "" : "Use Save before you leave.");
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
    if (!["edit", "tab", "example", "set up", "open", "follow", "mend"].includes(message.action)) return;
    const { link } = this.workbench;
    const isSameDrag = message.gesture && this.pending.at(-1)?.message.gesture === message.gesture;
    if (isSameDrag) this.pending.pop();
    this.pending.push({ message, content: content && new Blob([content]), number: link.sent + (link.held ? 1 : 0) });
    this.typing = null;
    if (!message.gesture) return this.write();
    clearTimeout(this.dragTimer);
    this.dragTimer = setTimeout(() => this.write(), REST_MS);
  }

  /** A frame has come. A large table comes apart, once the hand rests. */
  update() {
    const { frame, link } = this.workbench;
    if (link.answered < this.restoredBy) return;
    if (this.restoredBy && !frame.draft.study) this.keeper.giveBack();
    this.restoredBy = 0;
    clearTimeout(this.tableTimer);
    if (frame.draft.table && frame.draft.table !== this.table.version) {
      this.tableTimer = setTimeout(() => link.post({ action: "table", view: link.view }), REST_MS);
      return;
    }
    const { study, table, example, isOwn, source, firstLine } = frame.draft;
    const parts = study && [study, ...(table ? [this.table.content] : [])];
    const label = frame.title ? `your work on “${frame.title}”` : "your work";
    this.state = parts && { parts, label, example, isOwn, source, firstLine };
    this.tab = frame.tab;
    this.pending = this.pending.filter(({ number }) => number > link.answered);
    if (changed(this, "written", [study, table, this.tab, this.pending.length, this.typing]) && !link.waiting) this.write();
    else if (link.waiting) this.written = null;
  }

  hearTable(version, bytes) {
    this.table = { version, content: new Blob([bytes]) };
    this.update();
  }

  write() {
    if (this.restoredBy || !this.workbench.frame.canSave) return;
    const actions = [...this.pending, ...(this.typing ? [{ message: this.typing }] : [])];
    const isEntered = actions.some(({ message }) => !["tab", "example"].includes(message.action));
    const record = { label: "your work", ...this.state, tab: this.tab, actions };
    if (this.state || isEntered) this.keeper.keep({ ...record, isOwn: record.isOwn || isEntered });
    else if (this.keeper.record) this.keeper.keep(null);
    this.written = actions.length ? null : this.written;
  }

  /**
   * The site has started another Python. It gets the draft, but no file that the last never took
   * in, and after a second stop no entry either. This returns whether something is left out.
   */
  recover(isAgain) {
    const record = this.restoredBy ? this.restoring : { ...this.state, tab: this.tab, actions: this.pending };
    const isTaken = ({ number }) => !this.restoredBy && number <= this.workbench.link.lastAnswered;
    const actions = (record.actions ?? []).filter((action) => isTaken(action) || !(action.content || isAgain));
    const isLeftOut = Boolean(record.content) || actions.length < record.actions?.length;
    Object.assign(this, { pending: actions, table: { version: 0, content: null } });
    this.restore({ ...record, content: null, actions });
    return isLeftOut;
  }

  async restore(record) {
    const { name, content, parts, actions = [], tab, example, source, firstLine } = (this.restoring = record);
    const { link } = this.workbench;
    const send = async (message, blob) => link.send(message, await blob?.arrayBuffer());
    this.restoredBy = Infinity; // until then, the old record is the whole one
    this.workbench.root.dataset.state = "waiting";
    this.workbench.root.classList.add("lt-behind");
    if (content) await send({ action: "open", value: name }, content);
    if (parts) await send({ action: "restore", value: { example, source, firstLine } }, new Blob(parts));
    if (tab) await send({ action: "tab", value: tab, replayed: true });
    for (const { message, content } of actions) await send({ ...message, gesture: null, replayed: true }, content);
    if (!link.waiting) await send({ action: "look", replayed: true });
    this.restoredBy = link.sent;
  }

  get isKept() {
    return this.keeper.isSafe && !this.restoredBy;
  }

  /** The study as a file, for when there is no kernel to write it. */
  get file() {
    return this.state && new Blob(this.state.parts);
  }
}
