/* global make, setText */
/* exported Keeper, handOver, inTab, isDashboard */

const KEPT_DAYS = 30;
const NOT_KEPT = "This browser's storage is full or switched off, so what you enter here is not kept.";

/** In JupyterLab a reload leaves the kernel as it is, and a cell is run by hand. */
function isDashboard() {
  return Boolean(globalThis.labtoolsDashboard);
}

/** One request to the browser's database. It fails if storage is full or forbidden. */
async function inStore(mode, request) {
  globalThis.labtoolsStore ??= new Promise((resolve, reject) => {
    const opening = indexedDB.open("labtools", 1);
    opening.onupgradeneeded = () => opening.result.createObjectStore("drafts", { keyPath: "id" }).createIndex("key", "key");
    opening.onerror = () => reject(opening.error);
    opening.onsuccess = () => {
      opening.result.onclose = () => delete globalThis.labtoolsStore; // as when site data is cleared
      resolve(opening.result);
    };
  });
  const transaction = (await globalThis.labtoolsStore).transaction("drafts", mode);
  const made = request(transaction.objectStore("drafts"));
  transaction.commit?.(); // at once, or leaving the page would abort it
  return new Promise((resolve, reject) => {
    transaction.oncomplete = () => resolve(made.result);
    transaction.onabort = () => reject(transaction.error);
  });
}

/** What this tab alone remembers. Without a value, it is only read. */
function inTab(name, value) {
  try {
    if (value !== undefined) sessionStorage.setItem(`labtools ${name}`, value);
    return sessionStorage.getItem(`labtools ${name}`);
  } catch {
    return null;
  }
}

/** Leave a file for the next workbench of a method that this tab shows. */
async function handOver(key, file) {
  const id = `${Date.now()} ${Math.random()}`;
  const content = new Blob([await file.arrayBuffer()]);
  await inStore("readwrite", (store) => store.put({ id, key, time: Date.now(), name: file.name, content }));
  if (inTab(`handed ${key}`, id) !== id) throw new Error("The tab remembers nothing.");
}

/**
 * Keeps one widget's entries in the browser, and brings earlier ones back.
 *
 * Each widget writes only the record of its own id, so two tabs cannot overwrite each other. A
 * reload takes over the record that this tab wrote last. Any other record is only offered.
 */
class Keeper {
  element = make("div", { className: "lt-keeper" });
  offer = make("p", { className: "lt-offer", role: "status", hidden: true });
  warning = make("p", { className: "lt-offer", role: "status", hidden: true });
  /** Settles when all that was given to `keep` has been written, or has failed to be. */
  writing = Promise.resolve();
  record = null;
  offers = [];

  /** `restore(record)` puts a record on the page. `mend` says what to do if nothing can be kept. */
  constructor({ key, ordinal = 0, id = `${Date.now()} ${Math.random()}` }, restore, mend) {
    Object.assign(this, { key, id, restore, mend, slot: `${location.pathname} ${key} ${ordinal}` });
    this.element.append(this.offer, this.warning);
    this.elsewhere = new Set();
    this.channel = new BroadcastChannel("labtools");
    this.channel.onmessage = ({ data }) => this.hear(data);
  }

  get isSafe() {
    return this.warning.hidden && !this.unwritten;
  }

  hear({ asks, has, removed }) {
    if (asks === this.key) this.channel.postMessage({ has: this.id });
    if (has) this.elsewhere.add(has);
    if (has || removed) this.showOffer(removed);
    if (removed === this.id) this.keep(this.record); // it was too busy to say that it is in use
  }

  /** Restore what this tab was working on, or else offer what was left. */
  async begin(isFresh) {
    this.channel.postMessage({ asks: this.key });
    const [handed, last] = [inTab(`handed ${this.key}`), inTab(this.slot)];
    const isReload = isDashboard() && performance.getEntriesByType("navigation")[0]?.type === "reload";
    let records;
    try {
      records = await inStore("readonly", (store) => store.index("key").getAll(this.key));
    } catch {
      return this.failed(true);
    }
    if (!isFresh) return;
    if (handed) inTab(`handed ${this.key}`, "");
    const own = records.find(({ id }) => id === handed) ?? records.find(({ id }) => isReload && id === last);
    if (own) return this.takeOver(own);
    inTab(this.slot, this.id);
    await new Promise((resolve) => setTimeout(resolve, 250)); // for other tabs to answer
    const isOld = ({ time }) => Date.now() - time > KEPT_DAYS * 86_400_000;
    const left = records.filter(({ id }) => id !== this.id && !this.elsewhere.has(id));
    for (const record of left) if (isOld(record) || !record.isOwn) this.remove(record.id);
    this.offers = left.filter((record) => record.isOwn && !isOld(record)).sort((a, b) => b.time - a.time);
    this.showOffer();
  }

  /** The old record goes only once this widget has written its own. */
  takeOver(record) {
    this.predecessor = record.id;
    this.offers = [];
    this.showOffer();
    this.restore(record);
  }

  /** The page could not take the record, so it stays where it is. */
  giveBack() {
    this.predecessor = null;
  }

  showOffer(removed) {
    this.offers = this.offers.filter(({ id }) => id !== removed && !this.elsewhere.has(id));
    const [record, ...older] = this.offers;
    this.offer.hidden = !record;
    if (!record || this.offered === record) return;
    this.offered = record;
    const when = new Date(record.time).toLocaleString(undefined, { dateStyle: "medium", timeStyle: "short" });
    const discard = () => {
      this.remove(record.id);
      this.showOffer(record.id);
    };
    this.offer.replaceChildren(
      `This browser has kept ${record.label} from ${when}${older.length ? `, and ${older.length} older` : ""}.`,
      make("button", { className: "lt-mend", onclick: () => this.takeOver(record) }, "Continue"),
      make("button", { className: "lt-mend", onclick: discard }, "Discard"),
    );
  }

  async remove(id) {
    try {
      await inStore("readwrite", (store) => store.delete(id));
      this.channel.postMessage({ removed: id });
    } catch {
      // It is offered again, which does no harm.
    }
  }

  /** Write the widget's entries; with null, forget them. Of several that wait, only the last is written. */
  keep(record) {
    const isWaiting = this.unwritten === "waiting";
    Object.assign(this, { record, unwritten: "waiting" });
    if (!isWaiting) this.writing = this.writing.then(() => this.write());
  }

  async write() {
    const { record, id, key, predecessor } = this;
    this.unwritten = "writing";
    try {
      await inStore("readwrite", (store) => (record ? store.put({ ...record, id, key, time: Date.now() }) : store.delete(id)));
      inTab(this.slot, id);
      if (record && predecessor) {
        this.predecessor = null;
        this.remove(predecessor);
      }
      if (record) this.failed(false);
    } catch {
      this.failed(true);
      await inStore("readwrite", (store) => store.delete(id)).catch(() => {}); // or an old state would pass for the last
    }
    if (this.unwritten === "writing") this.unwritten = null;
  }

  failed(hasFailed) {
    this.warning.hidden = !hasFailed;
    setText(this.warning, `${NOT_KEPT} ${this.mend}`);
  }

  close() {
    this.channel.onmessage = null;
  }
}
