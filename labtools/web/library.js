/* global Form, make, setText, changed */
/* exported LibraryMenu, LibraryEditor, LibraryAdder */

const LIBRARY_CHANGED = "labtools library";
const LIBRARY_FULL = "This browser's storage is full or off, so it cannot remember this. Save it as a file.";

/** The files of one kind that this browser remembers, such as a laboratory's standards. */
class Library {
  /** `show` is called when they change, here or in another tab, for as long as `element` is on the page. */
  constructor(kind, element, show) {
    this.prefix = `labtools library ${kind} `;
    const listener = ({ type }) => (element.isConnected ? show() : removeEventListener(type, listener));
    for (const type of ["storage", LIBRARY_CHANGED]) addEventListener(type, listener, { signal: globalThis.labtoolsSite?.signal });
  }

  get(name) {
    try {
      return JSON.parse(localStorage.getItem(this.prefix + name)) ?? undefined;
    } catch {
      return undefined;
    }
  }

  names() {
    try {
      const own = Object.keys(localStorage).filter((key) => key.startsWith(this.prefix));
      return own.map((key) => key.slice(this.prefix.length)).sort((a, b) => a.localeCompare(b));
    } catch {
      return [];
    }
  }

  /** Without an item, the name is forgotten. */
  set(name, item) {
    try {
      if (item) localStorage.setItem(this.prefix + name, JSON.stringify(item));
      else localStorage.removeItem(this.prefix + name);
      this.hasFailed = false;
    } catch {
      this.hasFailed = true;
    }
    dispatchEvent(new Event(LIBRARY_CHANGED));
  }

  content(name) {
    return new TextEncoder().encode(this.get(name)?.text ?? "").buffer;
  }

  /** Fill a menu with the files and their due dates. */
  fill(select, prompt) {
    const today = new Date().toLocaleDateString("sv"); // as 2027-03-01
    const options = this.names().map((name) => {
      const due = this.get(name)?.due;
      return [name, due ? `${name}: ${due < today ? "overdue since" : "due"} ${due}` : name];
    });
    if (changed(select, "shown", [prompt, options])) {
      select.replaceChildren(...[["", prompt], ...options].map(([value, text]) => make("option", { value }, text)));
    }
    select.value = "";
    select.hidden = !options.length;
  }
}

class LibraryMenu {
  constructor(act, spec) {
    this.label = spec.label;
    this.select = make("select", { ariaLabel: spec.label });
    this.select.onchange = () => this.select.value && act(this.select.value, this.library.content(this.select.value));
    this.element = make("div", { className: "lt-stacked" }, make("label", {}, this.select));
    this.library = new Library(spec.library, this.element, () => this.show());
    this.show();
  }

  show() {
    this.library.fill(this.select, `${this.label}…`);
    this.element.hidden = this.select.hidden;
  }

  /** The names seldom change, and a slider sends many frames. */
  update(spec, waiting) {
    if (!waiting && this.select.value) this.show();
  }
}

class LibraryEditor {
  static steps = new Set(); // the changes that were remembered, so that Undo and Redo are too
  static newNames = new Set(); // only these are forgotten when their record is renamed

  constructor(act, spec, edit) {
    this.form = new Form((id, ...others) => {
      this.edited = id;
      edit(id, ...others);
    });
    const button = (text, onclick) => make("button", { className: "lt-mend", onclick }, text);
    this.words = make("span");
    this.remember = button("", () => this.library.set(this.item.name, this.item));
    this.use = button("Use the remembered one", () => edit(spec.menu, this.item.name, this.library.content(this.item.name)));
    this.forget = button("Forget", () => this.library.set(this.item.name));
    this.status = make("p", { className: "lt-note", role: "status" }, this.words, this.use, this.remember, this.forget);
    this.element = make("div", {}, this.form.element, this.status);
    this.library = new Library(spec.library, this.element, () => this.show());
  }

  update(spec, waiting, fault) {
    this.form.update(spec.children, waiting, fault);
    if (changed(this, "version", spec.version)) this.before = this.edited = null; // it is another study
    this.spec = spec;
    if (waiting) return;
    this.item = spec.item;
    if (spec.item) this.follow(spec.item, this.before);
    this.show();
  }

  /** Remember what was changed here, if the browser has no other version of it. */
  follow(item, before) {
    const { library, edited } = this;
    Object.assign(this, { before: item, edited: null });
    const known = library.get(item.name);
    if (item.text === before?.text || (known && known.text !== before?.text)) return;
    const step = [before?.text, item.text].sort().join();
    if (!edited && !LibraryEditor.steps.has(step)) return;
    LibraryEditor.steps.add(step);
    if (!known) LibraryEditor.newNames.add(item.name);
    library.set(item.name, item);
    const isRenamed = before && before.name !== item.name && (!edited || edited === this.spec.nameKey);
    const isUnwanted = isRenamed && LibraryEditor.newNames.has(before.name) && library.get(before.name)?.text === before.text;
    if (isUnwanted && !library.hasFailed) library.set(before.name);
  }

  show() {
    const { item, library } = this;
    this.status.hidden = !(item && (this.spec.menu || library.hasFailed));
    if (!item) return;
    const known = library.get(item.name);
    const isSame = known?.text === item.text;
    const other = known ? "This browser remembers another version of this record." : "This browser does not remember this record.";
    setText(this.words, library.hasFailed ? LIBRARY_FULL : isSame ? "This browser remembers this record for the next job." : other);
    setText(this.remember, known ? "Remember this one instead" : "Remember it");
    this.remember.hidden = isSame;
    this.use.hidden = !known || isSame || !this.spec.menu;
    this.forget.hidden = !isSame;
  }
}

class LibraryAdder {
  constructor(act, spec, edit) {
    this.select = make("select", { ariaLabel: "Add it to a remembered record" });
    this.select.onchange = () => this.select.value && edit(this.spec.nameKey, this.select.value);
    const onclick = () => {
      const { name } = this.spec;
      this.asked = { request: `${Date.now()} ${Math.random()}`, text: this.library.get(name)?.text };
      act(this.asked.request, this.library.content(name));
    };
    this.words = make("p", { className: "lt-note", role: "status" });
    const menu = make("div", { className: "lt-stacked" }, make("label", {}, this.select));
    this.element = make("div", {}, menu, this.words, make("div", { className: "lt-action" }, make("button", { onclick }, spec.label)));
    this.library = new Library(spec.library, this.element, () => this.show());
  }

  update(spec, waiting) {
    if (changed(this, "name", spec.name)) this.outcome = "";
    this.spec = spec;
    if (this.asked && spec.made?.request === this.asked.request) {
      const [{ item }, { text }] = [spec.made, this.asked];
      const known = this.library.get(item.name);
      this.asked = null;
      if (known && known.text !== text) {
        this.outcome = `This browser already has a record “${item.name}”. Press the button again to add to it.`;
      } else {
        this.library.set(item.name, item);
        this.outcome = this.library.hasFailed ? LIBRARY_FULL : `This browser now remembers “${item.name}” for the next job.`;
      }
    }
    if (!waiting) this.show();
  }

  show() {
    const { name } = this.spec;
    const plan = this.library.get(name) ? `It will be added to the remembered record “${name}”.` : "It will become a new record.";
    this.library.fill(this.select, "Or add it to a remembered record…");
    setText(this.words, this.outcome || plan);
  }
}
