/* global make, widgetRoot, studentNumber, solved, forgetSolved, onSolving */

export default {
  render({ model, el }) {
    const root = widgetRoot(el, "lt-progress");
    const course = JSON.parse(model.get("course"));
    const show = () => {
      const done = solved();
      const count = (names) => names.filter((name) => done.has(name)).length;
      const all = course.flatMap(([, names]) => names);
      const whose = studentNumber() ? ` for student number ${studentNumber()}` : "";
      const summary = make("p", {}, make("b", {}, "Your exercises: "), `${count(all)} of ${all.length} solved in this browser${whose}. `);
      const item = ([title, names]) =>
        make("li", {}, `${title} ${count(names)}/${names.length}`, make("progress", { max: names.length, value: count(names), ariaHidden: "true" }));
      root.replaceChildren(summary);
      if (!count(all)) return summary.append("The button “Exercises” of each workbook puts them beside its controls.");
      summary.append(make("button", { onclick: forgetSolved }, "Clear the ticks"));
      root.append(make("ul", {}, ...course.map(item)));
    };
    const removal = new AbortController();
    onSolving(show, removal.signal);
    show();
    return () => removal.abort();
  },
};
