/* global make, ownRecords, discardRecord, timeOf */
/* exported RecentWork */

/** A list of the work that this browser has kept, with a button to open each. */
class RecentWork {
  element = make("section", { className: "lt-recent", ariaLabel: "Recent work", hidden: true });

  /**
   * `key` is that of one workbook's records, or none for all. `placeOf(record)` gives the name of
   * its workbook, or "" to show no name, or nothing to leave it out. `openId()` is the record in use.
   */
  constructor({ key, open, placeOf = () => "", openId = () => null }) {
    Object.assign(this, { key, open, placeOf, openId });
  }

  row(record) {
    const title = record.title || (record.title === undefined ? record.label : "Your own study");
    const details = [this.placeOf(record), record.about, record.result].filter(Boolean).join(" · ");
    const words = make("div", {}, make("b", {}, title), " ", make("time", {}, timeOf(record)), make("small", {}, details));
    if (record.id === this.openId()) return make("li", {}, words, make("i", {}, "Open now"));
    const discard = async () => {
      await discardRecord(record.id);
      await this.show();
      this.element.querySelector("button")?.focus();
    };
    return make("li", {}, words, make("button", { onclick: () => this.open(record) }, "Open"), make("button", { onclick: discard }, "Discard"));
  }

  /** This returns how many records there are. */
  async show() {
    const records = (await ownRecords(this.key).catch(() => [])).filter((record) => this.placeOf(record) !== undefined);
    const isPersistent = await navigator.storage?.persisted?.().catch(() => false);
    const sooner = isPersistent ? "" : " It may delete it sooner: when the disk is full, or in Safari after 7 days without a visit.";
    const note = records.length ? `Recent work. This browser keeps it for up to 30 days.${sooner} Save what you want to keep.` : "This browser has kept no work yet.";
    this.element.replaceChildren(make("p", { className: "lt-note" }, note), make("ul", {}, ...records.map((record) => this.row(record))));
    return records.length;
  }
}
