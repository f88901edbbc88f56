class Tabs {
  element = make("div", { className: "lt-tabs", role: "tablist" });

  constructor(choose) {
    this.choose = choose;
    this.element.onkeydown = (event) => {
      const step = { ArrowRight: 1, ArrowLeft: -1 }[event.key];
      if (!step) return;
      const buttons = [...this.element.children];
      const next = buttons.at((buttons.indexOf(event.target) + step) % buttons.length);
      next.focus();
      next.click();
    };
  }

  update(titles, chosen) {
    if (changed(this, "titles", titles)) {
      const button = (title, i) => make("button", { role: "tab", onclick: () => this.choose(i) }, title);
      this.element.replaceChildren(...titles.map(button));
    }
    [...this.element.children].forEach((button, i) => {
      button.ariaSelected = String(i === chosen);
      button.tabIndex = i === chosen ? 0 : -1;
    });
  }
}

class Workbench {
  constructor(model, el) {
    this.model = model;
    this.root = widgetRoot(el, "lt-workbench");
    this.link = new Link(model, (silent) => {
      this.silent = silent;
      this.showStatus();
    });
    const edit = (id, value, content, gesture) => this.act({ action: "edit", id, value, gesture }, content);
    this.forms = { controls: new Form(edit), above: new Form(edit), below: new Form(edit) };
    this.headline = new Headline((text) => this.mendButton(text));
    this.assumptions = new Assumptions(this.root, (message) => this.act(message));
    this.tabs = new Tabs((value) => this.act({ action: "tab", value }));
    this.blocks = new Blocks(model, edit);
    this.alert = make("p", { className: "lt-alert", role: "alert" });
    this.notice = make("span", { className: "lt-notice", role: "status" });
    this.progress = make("progress", { hidden: true });

    const { controls, above, below } = this.forms;
    const pane = make("div", { className: "lt-pane", role: "tabpanel" }, above.element, this.blocks.element, below.element);
    const left = make("section", { className: "lt-controls", ariaLabel: "Controls" }, controls.element);
    const right = make("section", { className: "lt-results", ariaLabel: "Results" });
    right.append(this.alert, this.assumptions.element, this.headline.element, this.tabs.element, pane);
    this.frame = JSON.parse(model.get("frame"));
    this.draft = new Draft(this);
    const { keeper } = this.draft;
    const open = (record) => {
      this.showRecent(false);
      keeper.takeOver(record);
    };
    this.recent = new RecentWork({ key: keeper.key, open, openId: () => keeper.id });
    if (globalThis.labtoolsSite && this.frame.canSave && !this.frame.compact) this.sharing = new Sharing(this);
    if (this.frame.exercises?.length) this.strip = new Strip(this);
    this.root.append(this.toolbar(), this.sharing?.element ?? "", this.recent.element, this.draft.keeper.element, this.strip?.element ?? "", make("div", { className: "lt-columns" }, left, right));
    // A dashboard asks this before it is left.
    this.root.wouldLose = () => this.frame.unsaved && !this.frame.compact && !this.draft.isKept && !this.isLeaving;

    model.on("change:frame", () => this.show());
    model.on("msg:custom", (message, buffers) => this.hear(message, buffers));
    this.show();
    this.link.send({ action: "look" });
    this.sharing?.follow();
    this.strip?.begin();
  }

  toolbar() {
    const button = (text, title, action, value) =>
      make("button", { title, onclick: () => this.act({ action, value }) }, text);
    this.examples = new ChoiceControl((value) => value && this.act({ action: "example", value }));
    this.undo = button("Undo", "Step back one change", "undo");
    this.redo = button("Redo", "Do again what Undo took back", "redo");
    this.recentButton = make("button", { title: "The work that this browser has kept", ariaExpanded: "false", onclick: () => this.showRecent(this.recent.element.hidden) }, "Recent");
    this.pin = button("Pin", "Keep this result beside the next", "pin");
    const open = new UploadControl((value, file) => this.act({ action: "open", value }, file), {
      label: "Open…",
      accept: ".toml,.html,.htm",
    });
    open.element.dataset.id = "open";
    const files = [open.element, this.recentButton, button("Save", "Download the study as one file", "download", "toml")];
    return make(
      "div",
      { className: "lt-toolbar" },
      ...(this.frame.canSave ? [this.examples.element, button("New job", "Keep the laboratory's entries, and clear the item's", "new job")] : []),
      Object.assign(button("Reset", "Back to where this started", "reset"), { className: "lt-reset" }),
      this.undo,
      this.redo,
      this.pin,
      ...(this.frame.canSave ? files : []),
      new Menu("Download", [
        ["Report", "Your record, with the budgets", () => this.act({ action: "download", value: "html" })],
        ["Certificate…", "For the customer: to print, or as XML", () => this.act({ action: "tab", value: -1 })],
        ["xlsx", "The tables as a spreadsheet", () => this.act({ action: "download", value: "xlsx" })],
        ...(this.frame.canSave ? [["Keep as a reference case", "The study with its figures, to check an upgrade", () => this.act({ action: "download", value: "case" })]] : []),
      ]).element,
      this.sharing?.button ?? "",
      this.strip?.button ?? "",
      this.progress,
      this.notice,
    );
  }

  async showRecent(isOpen) {
    this.recentButton.ariaExpanded = String(isOpen);
    if (!isOpen) this.recentButton.focus();
    await (isOpen && this.draft.keeper.writing.then(() => this.recent.show()));
    this.recent.element.hidden = !isOpen;
  }

  /** The button for a warning or a fault that has an obvious mend. */
  mendButton(value) {
    if (!Object.hasOwn(this.frame.mends, value)) return [];
    const onclick = () => this.act({ action: "mend", value });
    return [make("button", { className: "lt-mend", onclick }, this.frame.mends[value])];
  }

  async act(message, content) {
    this.refusal = "";
    this.root.classList.add("lt-behind");
    this.recent.element.hidden = true;
    this.recentButton.ariaExpanded = "false";
    if (this.sharing) this.sharing.element.hidden = true;
    if ((content?.size ?? content?.byteLength) > this.frame.mostBytes) {
      const limit = `${this.frame.mostBytes / 1e6} MB`;
      this.refusal = `${content.name ?? "The block"} is larger than the limit of ${limit}. Split it, or remove what is not needed.`;
    } else if (message.gesture) {
      this.link.drag(message);
      this.draft.sending(message);
    } else if (this.silent && message.value === "toml" && this.draft.file) {
      saveFile(`${this.frame.draft.key}.toml`, this.draft.file);
    } else {
      this.root.dataset.state = "waiting";
      try {
        const bytes = content instanceof File ? await content.arrayBuffer() : content;
        this.link.send(message, bytes);
        this.draft.sending(message, bytes);
      } catch {
        this.refusal = `${content.name} cannot be read. Close it in other programs, and try again.`;
      }
    }
    this.showStatus();
  }

  hear(message, buffers) {
    if (message.event === "download" && message.view === this.link.view) saveFile(message.name, buffers[0]);
    if (message.event === "hand" && message.view === this.link.view) this.hand(message, buffers[0]);
    if (message.event === "table" && message.view === this.link.view) this.draft.hearTable(message.version, buffers[0]);
    if (message.event === "link" && message.view === this.link.view) this.sharing.offer(message.packed);
    if (message.event === "restarted" && this.draft.recover(message.isAgain)) {
      this.refusal = "Python stopped during your last step, which is undone. If that was a spreadsheet, copy its table to a new file, or save it as CSV.";
      this.showStatus();
    }
    this.strip?.hear(message);
    if (message.event === "progress") {
      Object.assign(this.progress, { hidden: false, value: message.fraction, ariaLabel: message.task });
      setText(this.notice, `${message.task}…`);
    }
  }

  /** Carry a study to another workbook, or save it if the browser cannot. */
  async hand({ notebook, method, name }, content) {
    this.draft.write();
    await this.draft.keeper.writing;
    const { refusal, notice } = await openIn(notebook, method, new File([content], name));
    if (refusal) saveFile(name, content);
    setText(this.notice, refusal ?? notice);
  }

  /** What to say when the kernel has gone, and the button that brings the page back. */
  wayBack() {
    if (!this.frame.canSave) return [GONE];
    if (!this.draft.keeper.warning.hidden) return [`${GONE} Save still works: use it first.`];
    if (!isDashboard()) return [`${GONE} They then offer your work.`];
    const onclick = async () => {
      this.draft.write();
      await this.draft.keeper.writing;
      this.isLeaving = this.draft.keeper.isSafe;
      location.reload();
    };
    return [`${SILENT} Your work is kept: restoring it will reload the page.`, make("button", { className: "lt-mend", onclick }, "Restore")];
  }

  showStatus() {
    const { state, refusal, fault, hasResult } = this.frame ?? {};
    const stale = fault && `${hasResult ? "The results below are out of date:" : "There is no result yet."} ${fault.text}`;
    const [gone, ...restore] = this.silent ? this.wayBack() : [];
    const text = gone || this.refusal || refusal || stale || "";
    if (changed(this, "alerted", text)) {
      this.alert.replaceChildren(...(text ? [text] : []), ...(text === stale ? this.mendButton(fault.message) : restore));
    }
    this.root.dataset.state = this.silent ? "gone" : this.link.waiting ? "waiting" : state;
    this.root.classList.toggle("lt-stale", state === "stale" || Boolean(this.silent));
  }

  show() {
    const frame = (this.frame = JSON.parse(this.model.get("frame")));
    this.link.answer(frame.handled); // first, so that the kernel works while this frame is drawn
    const waiting = this.link.waiting;
    if (!waiting) this.root.classList.remove("lt-behind");
    this.root.classList.toggle("lt-step", frame.compact);
    this.root.classList.toggle("lt-at-a-form", frame.isForm);
    this.root.classList.toggle("lt-shows-draft", frame.showsDraft);
    this.root.classList.toggle("lt-without-result", !frame.hasResult);
    const { example } = frame;
    const own = example ? [] : [["", frame.title || "Your own study"]];
    this.examples.update({ label: "Example", options: [...own, ...frame.examples], value: example }, waiting);
    this.undo.ariaDisabled = String(!frame.canUndo);
    this.redo.ariaDisabled = String(!frame.canRedo);
    setText(this.pin, frame.isPinned ? "Unpin" : "Pin");
    setText(this.notice, frame.notice);
    this.progress.hidden = true;
    for (const [name, form] of Object.entries(this.forms)) form.update(frame[name], waiting, frame.fault);
    this.headline.update(frame.headline, frame.mends);
    this.tabs.update(frame.tabs, frame.tab);
    this.assumptions.update(frame.assumptions);
    this.showStatus();
    if (changed(this, "tab", frame.tab)) this.blocks.update([]);
    this.blocks.update(frame.blocks);
    this.draft.update();
    if (frame.isObserved) this.link.post({ action: "shown" });
  }
}

export default {
  render({ model, el }) {
    const workbench = new Workbench(model, el);
    return () => {
      workbench.blocks.update([]);
      workbench.draft.keeper.close();
      workbench.strip?.removal.abort();
    };
  },
};
