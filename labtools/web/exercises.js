const STUDENT_KEY = "labtools-student";

function exercise(task, number, check) {
  const box = make("input", { autocomplete: "off", ariaLabel: `Answer to exercise ${number}` });
  const reply = make("span", { className: "lt-reply", role: "status" });
  const form = make("form", {}, box, task.unit, make("button", {}, "Check"), reply);
  form.onsubmit = (event) => {
    event.preventDefault();
    setText(reply, "…");
    check(box.value);
  };
  box.oninput = () => setText(reply, "");
  const solution = make("details", {}, make("summary", {}, "Worked solution"), make("p", {}, task.solution));
  return make("li", {}, make("p", {}, make("b", {}, `${task.title}. `), task.question), form, solution);
}

export default {
  render({ model, el }) {
    const root = widgetRoot(el, "lt-exercises");
    const student = make("input", { autocomplete: "off", value: localStorage.getItem(STUDENT_KEY) ?? "" });
    const alert = make("p", { className: "lt-alert", role: "alert", hidden: true }, GONE);
    const list = make("ol");
    const label = make("label", {}, "Student number, for figures of your own: ", student);
    root.append(label, alert, list);

    const link = new Link(model, (silent) => (alert.hidden = !silent));
    let posedFor;
    const ask = () => link.send({ action: "pose", student: (posedFor = student.value) });
    student.onchange = () => {
      localStorage.setItem(STUDENT_KEY, student.value);
      ask();
    };
    model.on("msg:custom", (message) => {
      if (message.view !== link.view) return;
      link.answer(message);
      if (message.event === "posed") {
        const check = (task) => (entered) => link.send({ action: "check", student: posedFor, task, entered });
        list.replaceChildren(...message.tasks.map((task, i) => exercise(task, i + 1, check(i))));
      } else {
        const reply = list.children[message.task].querySelector(".lt-reply");
        setText(reply, message.text);
        reply.dataset.right = message.right;
      }
    });
    const observer = new IntersectionObserver(
      (entries) => {
        if (!entries.at(-1).isIntersecting) return;
        observer.disconnect();
        ask();
      },
      { rootMargin: "600px" },
    );
    observer.observe(root);
    return () => observer.disconnect();
  },
};
