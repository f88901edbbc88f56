/* global make, setText */
/* exported Keeper, handOver, inTab, isDashboard, ownRecords, discardRecord, timeOf */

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

const newId = () => `${Date.now()} ${Math.random()}`;
const isOld = ({ time }) => Date.now() - time > KEPT_DAYS * 86_400_000;
const timeOf = ({ time }) => new Date(time).toLocaleString(undefined, { dateStyle: "medium", timeStyle: "short" });

/** The records that have a user's own work, the newest first: of one key, or of all. */
async function ownRecords(key) {
  const records = await inStore("readonly", (store) => store.index("key").getAll(key));
  return records.filter((record) => record.isOwn && !isOld(record)).sort((a, b) => b.time - a.time);
}

async function discardRecord(id) {
  try {
    await inStore("readwrite", (store) => store.delete(id));
    const channel = new BroadcastChannel("labtools");
    channel.postMessage({ removed: id });
    channel.close();
  } catch {
    // It is listed again, which does no harm.
  }
}

/** Leave a file, or a record that is kept already, for the next workbench of a method in this tab. */
async function handOver(key, given) {
  const id = given.id ?? newId();
  if (!given.id) {
    const content = new Blob([await given.arrayBuffer()]);
    await inStore("readwrite", (store) => store.put({ id, key, time: Date.now(), name: given.name, content }));
  }
  if (inTab(`handed ${key}`, id) !== id) throw new Error("The tab remembers nothing.");
}

/**
 * Keeps one widget's entries in the browser, and brings earlier ones back.
 *
 * A widget writes one record at a time, and tells the other tabs which, so that two cannot overwrite
 * each other. A reload or Back goes on with the record that this tab wrote last. Any other is only
 * offered. Own work is deleted only by Discard, or by its age.
 */
class Keeper {
  element = make("div", { className: "lt-keeper" });
  offer = make("p", { className: "lt-offer", role: "status", hidden: true });
  warning = make("p", { className: "lt-offer", role: "status", hidden: true });
  /** Settles when all that was given to `keep` has been written, or has failed to be. */
  writing = Promise.resolve();
  record = null;
  offers = [];
  waiting = new Map(); // the records that are still to be written, by their ids
  unwritten = 0;
  elsewhere = new Map(); // the record that each other widget is writing

  /** `restore(record)` puts a record on the page. `mend` says what to do if nothing can be kept. */
  constructor({ key, ordinal = 0, id = newId() }, restore, mend) {
    Object.assign(this, { key, id, firstId: id, restore, mend, slot: `${location.pathname}${globalThis.labtoolsSite ? location.search : ""} ${key} ${ordinal}` });
    this.element.append(this.offer, this.warning);
    this.channel = new BroadcastChannel("labtools");
    this.channel.onmessage = ({ data }) => this.hear(data);
  }

  get isSafe() {
    return this.warning.hidden && !this.unwritten;
  }

  isElsewhere(id) {
    return [...this.elsewhere.values()].includes(id);
  }

  announce() {
    this.channel.postMessage({ has: this.id, widget: this.firstId });
  }

  hear({ asks, has, widget = has, removed }) {
    if (asks === this.key) this.announce();
    if (has) this.elsewhere.set(widget, has);
    if (has || removed) this.showOffer(removed);
    if (removed === this.id) this.keep(this.record); // it is in use here
  }

  /** Restore what this tab was working on, or else offer what was left. */
  async begin(isFresh) {
    this.channel.postMessage({ asks: this.key });
    const [handed, last] = [inTab(`handed ${this.key}`), inTab(this.slot)];
    const isReturn = globalThis.labtoolsSite?.isReturn ?? (isDashboard() && ["reload", "back_forward"].includes(performance.getEntriesByType("navigation")[0]?.type));
    let records;
    try {
      records = await inStore("readonly", (store) => store.index("key").getAll(this.key));
    } catch {
      return this.failed(true);
    }
    if (!isFresh && !handed) return;
    if (handed) inTab(`handed ${this.key}`, "");
    const own = records.find(({ id }) => id === handed) ?? records.find(({ id }) => isReturn && id === last);
    if (own && !handed) return this.takeOver(own);
    inTab(this.slot, this.id);
    await new Promise((resolve) => setTimeout(resolve, own?.content ? 0 : 250)); // for other tabs to answer
    if (own) return this.takeOver(own);
    const left = records.filter(({ id }) => id !== this.id && !this.isElsewhere(id));
    for (const record of left) if (isOld(record) || !record.isOwn) discardRecord(record.id);
    this.offers = left.filter((record) => record.isOwn && !isOld(record)).sort((a, b) => b.time - a.time);
    this.showOffer();
  }

  /** Go on with a record. Of one that another tab is writing, this makes a copy. */
  takeOver(record) {
    this.offers = [];
    this.showOffer();
    this.restore(this.isElsewhere(record.id) ? { ...record, id: newId() } : record);
  }

  /** From now on, write the record of this id. The present one stays as it was last written. */
  use(id) {
    Object.assign(this, { id, record: null });
    inTab(this.slot, id);
    this.announce();
  }

  showOffer(removed) {
    this.offers = this.offers.filter(({ id }) => id !== removed && !this.isElsewhere(id));
    const [record, ...older] = this.offers;
    this.offer.hidden = !record;
    if (!record || this.offered === record) return;
    this.offered = record;
    const discard = () => {
      discardRecord(record.id);
      this.showOffer(record.id);
    };
    this.offer.replaceChildren(
      `This browser has kept ${record.label} from ${timeOf(record)}${older.length ? `, and ${older.length} older` : ""}.`,
      make("button", { className: "lt-mend", onclick: () => this.takeOver(record) }, "Continue"),
      make("button", { className: "lt-mend", onclick: discard }, "Discard"),
    );
  }

  /** Write the widget's entries; with null, forget them. Of several that wait, only the last is written. */
  keep(record) {
    const { id } = this;
    if (!this.waiting.has(id)) {
      this.unwritten++;
      this.writing = this.writing.then(() => this.write(id));
    }
    this.waiting.set(id, (this.record = record));
  }

  async write(id) {
    const record = this.waiting.get(id);
    this.waiting.delete(id);
    try {
      await inStore("readwrite", (store) => (record ? store.put({ ...record, id, key: this.key, time: Date.now() }) : store.delete(id)));
      inTab(this.slot, this.id);
      if (record) this.failed(false);
      // Only for a user's own work, and once, since Firefox asks the user.
      if (record?.isOwn) globalThis.labtoolsPersist ??= navigator.storage?.persist?.().catch(() => false);
    } catch {
      this.failed(true);
      inTab(this.slot, ""); // or a reload would take an older state for the last
    }
    this.unwritten--;
  }

  failed(hasFailed) {
    this.warning.hidden = !hasFailed;
    setText(this.warning, `${NOT_KEPT} ${this.mend}`);
  }

  close() {
    this.channel.onmessage = null;
  }
}
