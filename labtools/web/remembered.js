/* global GroupControl, UploadControl, make, setText */
/* exported AttachmentControl, RememberedControl */

/** A file that is kept inside the study, such as a logo. */
class AttachmentControl {
  constructor(act, spec) {
    this.name = make("span", { className: "lt-note" });
    this.remove = make("button", { className: "lt-mend", ariaLabel: `Remove: ${spec.label}`, onclick: () => act(null) }, "Remove");
    this.element = new UploadControl(act, { ...spec, label: `${spec.label}…` }).element;
    this.element.className = "lt-attachment";
    this.element.append(this.name, this.remove);
  }

  update({ value }) {
    setText(this.name, value?.name ?? (value ? String(value) : ""));
    this.remove.hidden = !value;
  }
}

/**
 * A group whose entries the browser keeps for the next job, in any workbook.
 *
 * Only what was typed here is kept, never what an opened study brought. It is filled in only where
 * the whole group is empty, so that two laboratories' entries are never mixed.
 */
class RememberedControl {
  typed = new Set();

  constructor(act, spec, edit) {
    this.edit = edit;
    this.name = `labtools ${spec.id}`;
    this.group = new GroupControl(act, spec, (id, value, content) => {
      this.typed.add(id);
      edit(id, value, content);
    });
    this.words = make("span");
    this.fillButton = make("button", { className: "lt-mend", onclick: () => this.fill() }, "Fill in");
    this.forgetButton = make("button", { className: "lt-mend", onclick: () => this.keep({}) }, "Forget");
    this.element = this.group.element;
    this.element.append(make("p", { className: "lt-note" }, this.words, this.fillButton, this.forgetButton));
  }

  get kept() {
    try {
      return { ...JSON.parse(localStorage.getItem(this.name)) };
    } catch {
      return {};
    }
  }

  keep(entries) {
    try {
      const filled = Object.entries(entries).filter(([, value]) => value);
      if (filled.length) localStorage.setItem(this.name, JSON.stringify(Object.fromEntries(filled)));
      else localStorage.removeItem(this.name);
      this.hasFailed = false;
    } catch {
      this.hasFailed = true;
    }
    this.showNote();
  }

  /** As one gesture, which is one step to undo. A translation goes first, since it can bring a language. */
  fill() {
    const gesture = `fill ${Date.now()}`;
    const rank = ([id, value]) => (typeof value === "object" ? -1 : this.group.spec.children.findIndex((child) => child.id === id));
    for (const [id, value] of Object.entries(this.kept).sort((a, b) => rank(a) - rank(b))) this.edit(id, value, undefined, gesture);
  }

  showNote() {
    const isKept = Object.keys(this.kept).length > 0;
    const usual = isKept ? "This browser remembers them." : "This browser will remember them for the next job.";
    setText(this.words, this.hasFailed ? "This browser's storage is full or off, so it cannot remember them." : usual);
    this.fillButton.hidden = !(isKept && this.isEmpty);
    this.forgetButton.hidden = !isKept;
  }

  update(spec, waiting, fault) {
    this.group.update(spec, waiting, fault);
    if (waiting) return;
    this.isEmpty = !spec.children.some(({ value }) => value);
    // A fault elsewhere may hide one here, so an entry waits until the whole study is sound.
    const accepted = fault ? [] : spec.children.filter((child) => this.typed.delete(child.id) && "value" in child);
    if (accepted.length) this.keep({ ...this.kept, ...Object.fromEntries(accepted.map(({ id, value }) => [id, value])) });
    this.showNote();
    if (this.isEmpty && !this.wasShown) queueMicrotask(() => this.fill());
    this.wasShown = true;
  }
}
