const STUDENT_KEY = "labtools-student";

/** The student number goes from page to page, where the browser allows that. */
function remembered(number) {
  try {
    if (number !== undefined) localStorage.setItem(STUDENT_KEY, number);
    return localStorage.getItem(STUDENT_KEY) ?? "";
  } catch {
    return "";
  }
}

/** `answer` is what is kept of it: the text, and whether that was checked. */
function exercise(task, number, check, answer, keep) {
  const box = make("input", { autocomplete: "off", value: answer.text, ariaLabel: `Answer to exercise ${number}` });
  const reply = make("span", { className: "lt-reply", role: "status" });
  const form = make("form", {}, box, task.unit, make("button", {}, "Check"), reply);
  form.onsubmit = (event) => {
    event.preventDefault();
    setText(reply, "…");
    check(box.value);
    keep({ text: box.value, isChecked: true });
  };
  box.oninput = () => {
    setText(reply, "");
    keep({ text: box.value, isChecked: false });
  };
  if (answer.isChecked) check(answer.text);
  const solution = make("details", {}, make("summary", {}, "Worked solution"), make("p", {}, task.solution));
  return make("li", {}, make("p", {}, make("b", {}, `${task.title}. `), task.question), form, solution);
}

export default {
  render({ model, el }) {
    const root = widgetRoot(el, "lt-exercises");
    const student = make("input", { autocomplete: "off", value: remembered() });
    const alert = make("p", { className: "lt-alert", role: "alert", hidden: true }, GONE);
    if (isDashboard()) alert.append(make("button", { className: "lt-mend", onclick: () => location.reload() }, "Restore"));
    const list = make("ol");
    const label = make("label", {}, "Student number, for figures of your own: ", student);

    const link = new Link(model, (silent) => (alert.hidden = !silent));
    let posedFor, posedBy;
    const ask = () => {
      link.send({ action: "pose", student: (posedFor = student.value) });
      posedBy = link.sent;
    };
    student.onchange = () => {
      remembered(student.value);
      ask();
      if (answers.size) keepAll();
    };
    let answers = new Map(); // by student number and exercise
    const restore = (record) => {
      answers = new Map([...answers, ...record.answers]);
      student.value = record.student;
      ask();
      keepAll();
    };
    const keeper = new Keeper({ key: model.get("kept_as"), id: link.view }, restore, "");
    const keepAll = () => keeper.keep({ label: "your answers", isOwn: true, student: student.value, answers });
    keeper.begin(true);
    root.append(keeper.element, label, alert, list);
    model.on("msg:custom", (message) => {
      if (message.event === "restarted" && link.lastAnswered < link.sent) ask();
      if (message.view !== link.view) return;
      link.answer(message);
      if (message.event === "posed") {
        const check = (task) => (entered) => link.send({ action: "check", student: posedFor, task, entered });
        const item = (task, i) => {
          const place = `${posedFor} ${i}`;
          const keep = (answer) => {
            answers.set(place, answer);
            keepAll();
          };
          return exercise(task, i + 1, check(i), answers.get(place) ?? { text: "" }, keep);
        };
        if (message.number === posedBy) list.replaceChildren(...message.tasks.map(item));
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
        if (posedFor === undefined) ask();
      },
      { rootMargin: "600px" },
    );
    observer.observe(root);
    return () => {
      observer.disconnect();
      keeper.close();
    };
  },
};
