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
    let forms = [];
    const ask = () => {
      link.send({ action: "pose", student: (posedFor = student.value) });
      posedBy = link.sent;
      forms.forEach((form, i) => form.take(answers.get(`${posedFor} ${i}`)));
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
      keeper.use(record.id);
      ask(); // the student number stays: another's answers come back only with that number
      keepAll();
    };
    const keeper = new Keeper({ key: model.get("kept_as"), id: link.view }, restore, "");
    const keepAll = () => keeper.keep({ label: student.value ? `the answers of student number ${student.value}` : "your answers", isOwn: true, student: student.value, answers });
    keeper.begin(true);
    root.append(keeper.element, label, alert, list);
    model.on("msg:custom", (message) => {
      if (message.event === "restarted" && link.lastAnswered < link.sent) ask();
      if (message.view !== link.view) return;
      link.answer(message);
      if (message.event === "posed") {
        const form = (_, task) => {
          const keep = (answer) => {
            answers.set(`${posedFor} ${task}`, answer);
            keepAll();
          };
          const check = (entered) => link.send({ action: "check", student: posedFor, task, entered });
          const made = new TaskForm(`Answer to exercise ${task + 1}`, check, keep);
          made.take(answers.get(`${posedFor} ${task}`));
          list.append(make("li", {}, made.question, made.form, made.solution));
          return made;
        };
        if (message.number !== posedBy) return;
        if (!forms.length) forms = message.tasks.map(form);
        forms.forEach((made, i) => made.pose(message.tasks[i]));
        tick();
      } else {
        if (message.student === posedFor) forms[message.task].show(message);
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
