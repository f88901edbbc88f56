/* global make, widgetRoot, studentNumber, solved, setSolved, onSolving */

export default {
  render({ model, el }) {
    const root = widgetRoot(el, "lt-progress");
    const course = JSON.parse(model.get("course"));
    root.hidden = !course.length;
    let cleared;
    const show = () => {
      const done = solved();
      const count = (names) => names.filter((name) => done.has(name)).length;
      const all = course.flatMap(([, names]) => names);
      const whose = studentNumber() ? ` for student number ${studentNumber()}` : "";
      const summary = make("p", {}, make("b", {}, "Your exercises: "), `${count(all)} of ${all.length} solved in this browser${whose}. `);
      const item = ([title, names]) =>
        make("li", {}, `${title} ${count(names)}/${names.length}`, make("progress", { max: names.length, value: count(names), ariaHidden: "true" }));
      root.replaceChildren(summary);
      const undo = () => setSolved([...cleared.names, ...done], cleared.student);
      const isCleared = cleared?.student === studentNumber() && !count(all);
      if (isCleared) return summary.append("The ticks are cleared. ", make("button", { onclick: undo }, "Undo"));
      if (!count(all)) return summary.append("The button “Exercises” of each workbook puts them beside its controls.");
      const clear = () => {
        cleared = { names: done, student: studentNumber() };
        setSolved([]);
        root.querySelector("button").focus();
      };
      const ask = ({ target }) => {
        const keep = make("button", { onclick: show }, "Keep them");
        target.replaceWith(`Clear all ${count(all)}? `, make("button", { onclick: clear }, "Clear"), " ", keep);
        keep.focus();
      };
      summary.append(make("button", { onclick: ask }, "Clear the ticks"));
      root.append(make("ul", {}, ...course.map(item)));
    };
    const removal = new AbortController();
    onSolving(show, removal.signal);
    show();
    return () => removal.abort();
  },
};
