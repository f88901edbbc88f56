/* global make, takeDrops, isDashboard */
/* exported StudiesControl */

/** A study file as it is; of a report, only the study that it holds. */
async function studyIn(file, embedded) {
  const text = /\.html?$/i.test(file.name) ? await file.text() : "";
  const start = text.indexOf(embedded);
  return start < 0 ? file.arrayBuffer() : new TextEncoder().encode(text.slice(start, text.indexOf("</pre>", start))).buffer;
}

/** Takes many files at once, and sends them as one action, which is one step to undo. */
class StudiesControl {
  constructor(act, spec) {
    Object.assign(this, { act, spec });
    const picker = make("input", { type: "file", accept: ".toml,.html,.htm", multiple: true, hidden: true });
    picker.onchange = () => {
      if (picker.files.length) this.send([...picker.files]);
      picker.value = "";
    };
    this.element = make("div", { className: "lt-action" }, make("button", { onclick: () => picker.click() }, spec.label), picker);
    queueMicrotask(() => {
      this.root = this.element.closest(".lt-workbench");
      takeDrops(isDashboard() ? document : this.root, this.root, (files) => this.element.isConnected && this.send(files), globalThis.labtoolsSite?.signal);
    });
  }

  async send(chosen) {
    const { most, bytes, embedded } = this.spec;
    const [files, parts] = [[], []];
    let room = bytes;
    this.root.dataset.state = "waiting";
    for (const file of chosen.length > most ? [] : chosen) {
      const part = file.size > bytes ? { byteLength: Infinity } : await studyIn(file, embedded).catch(() => null);
      const fault = !part ? "unread" : part.byteLength > room && "large";
      files.push({ name: file.name, ...(fault ? { fault } : { size: part.byteLength }) });
      if (fault) continue;
      parts.push(part);
      room -= part.byteLength;
    }
    this.act({ count: chosen.length, files }, await new Blob(parts).arrayBuffer());
  }

  update() {}
}
