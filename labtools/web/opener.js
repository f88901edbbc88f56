/* global make, setText, widgetRoot, Link, GONE, openIn, isDashboard, RecentWork, takeDrops */

const MOST_BYTES = 25_000_000; // the kernel refuses more, and says so

export default {
  render({ model, el }) {
    const root = widgetRoot(el, "lt-opener");
    const picker = make("input", { type: "file", accept: ".toml,.html,.htm", hidden: true });
    const alert = make("p", { className: "lt-alert", role: "alert", hidden: true });
    const hint = make("span", { role: "status" }, `or drop a study or a report ${isDashboard() ? "on this page" : "here"}: it opens in its own workbook.`);
    root.append(make("button", { onclick: () => picker.click() }, "Open a saved study…"), " ", hint, picker, alert);
    const say = (text) => {
      setText(alert, text);
      alert.hidden = !text;
    };

    const go = async (...destination) => {
      const { refusal, notice } = await openIn(...destination);
      if (refusal) say(refusal);
      if (notice) setText(hint, notice);
    };

    const link = new Link(model, (silent) => silent && say(GONE));
    let chosen;
    const take = async (file) => {
      chosen = file;
      say("");
      try {
        link.send({ action: "find", value: file.name, size: file.size }, file.size > MOST_BYTES ? null : await file.arrayBuffer());
      } catch {
        say(`${file.name} cannot be read. Close it in other programs, and try again.`);
      }
    };
    picker.onchange = () => {
      if (picker.files[0]) take(picker.files[0]);
      picker.value = "";
    };

    model.on("msg:custom", async (message) => {
      if (message.event === "restarted" && link.lastAnswered < link.sent) say(`Python stopped while reading ${chosen.name}. Try again, or open it in its workbook.`);
      if (message.view !== link.view) return;
      link.answer(message);
      if (message.refusal) return say(message.refusal);
      go(message.notebook, message.method, chosen);
    });
    const removal = new AbortController();
    const workbooks = new Map(Object.entries(JSON.parse(model.get("workbooks"))));
    const open = (record) => go(workbooks.get(record.key)[1], record.key, record);
    const recent = new RecentWork({ open, placeOf: ({ key }) => workbooks.get(key)?.[0] });
    const list = async () => (recent.element.hidden = !(await recent.show()));
    root.append(recent.element);
    addEventListener("pageshow", list, { signal: removal.signal });
    list();
    takeDrops(isDashboard() ? document : root, root, ([file]) => take(file), removal.signal);
    return () => removal.abort();
  },
};
