export default {
  render({ model, el }) {
    const root = widgetRoot(el, "lt-exercises");
    const student = studentBox();
    const names = JSON.parse(model.get("names"));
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
    const tick = () => [...list.children].forEach((item, i) => item.classList.toggle("lt-solved", solved(posedFor).has(names[i])));
    const removal = new AbortController();
    onSolving(() => {
      tick();
      if (studentNumber() === (posedFor ?? student.value)) return;
      student.value = studentNumber();
      if (posedFor !== undefined) ask();
      if (answers.size) keepAll();
    }, removal.signal);
    let answers = new Map(); // by student number and exercise
    const restore = (record) => {
      answers = new Map([...answers, ...record.answers]);
      student.value = record.student;
      ask();
      studentNumber(record.student);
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
          const form = answerForm(task, `Answer to exercise ${i + 1}`, check(i), answers.get(place) ?? { text: "" }, keep);
          return make("li", {}, make("p", {}, make("b", {}, `${task.title}. `), task.question), form, workedSolution(task));
        };
        if (message.number === posedBy) list.replaceChildren(...message.tasks.map(item));
        tick();
      } else {
        if (message.student === posedFor) list.children[message.task].querySelector("form").show(message);
        if (message.right) markSolved(message.student, names[message.task]);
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
      removal.abort();
      keeper.close();
    };
  },
};
