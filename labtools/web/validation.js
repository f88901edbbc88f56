/* global make, setText, saveFile, widgetRoot, Link, GONE */

const MOST_BYTES = 25_000_000; // the kernel refuses more, and says so

export default {
  render({ model, el }) {
    const root = widgetRoot(el, "lt-validation");
    const status = make("p", { role: "status" });
    const link = new Link(model, (silent) => silent && setText(status, GONE));
    const check = async (files) => {
      setText(status, "Computing every figure. That may take a minute.");
      const all = new Blob(files);
      const message = { action: "validate", names: files.map(({ name }) => name), sizes: files.map(({ size }) => size), browser: navigator.userAgent };
      try {
        link.send(message, all.size > MOST_BYTES ? null : await all.arrayBuffer());
      } catch {
        setText(status, "A file cannot be read. Close it in other programs, and try again.");
      }
    };
    const picker = make("input", { type: "file", accept: ".toml", multiple: true, hidden: true });
    picker.onchange = () => {
      if (picker.files.length) check([...picker.files]);
      picker.value = "";
    };
    const button = (text, onclick) => make("button", { onclick }, text);
    root.append(button("Make a validation record", () => check([])), " ", button("Make one with my reference cases…", () => picker.click()), picker, status);

    model.on("msg:custom", (message, buffers) => {
      if (message.event === "restarted" && link.lastAnswered < link.sent) setText(status, "Python stopped. Try again with fewer cases.");
      if (message.view !== link.view) return;
      link.answer(message);
      setText(status, message.refusal ?? `${message.verdict} The record is downloaded.`);
      if (!message.refusal) saveFile(message.name, buffers[0]);
    });
  },
};
