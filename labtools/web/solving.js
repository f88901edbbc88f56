/* global make, setText */
/* exported studentNumber, solved, markSolved, forgetSolved, onSolving, studentBox, answerForm, workedSolution */

const STUDENT_KEY = "labtools-student";
const SOLVING = "labtools-solving"; // an event, for the other widgets of this page

/** Read an entry of the browser's storage, or write it. Without storage, it lasts as the page does. */
function stored(key, value) {
  const onThisPage = (globalThis.labtoolsStored ??= new Map());
  try {
    if (value === undefined) return onThisPage.get(key) ?? localStorage.getItem(key);
    localStorage.setItem(key, value);
  } catch {
    if (value === undefined) return onThisPage.get(key);
    onThisPage.set(key, value);
  }
  dispatchEvent(new Event(SOLVING));
}

const studentNumber = (number) => stored(STUDENT_KEY, number) ?? "";

/** Case and spaces in a student number do not count. */
const solvedKey = (student) => `labtools-solved ${student.replace(/\s/g, "").toLowerCase()}`;

/** The names of the exercises that this student has solved in this browser. */
const solved = (student = studentNumber()) => new Set((stored(solvedKey(student)) ?? "").split(" "));

function markSolved(student, name) {
  if (!solved(student).has(name)) stored(solvedKey(student), [...solved(student), name].join(" "));
}

const forgetSolved = () => stored(solvedKey(studentNumber()), "");

/** Call `listener` when the student or what is solved changes, here or in another tab. */
function onSolving(listener, signal) {
  for (const event of [SOLVING, "storage", "pageshow"]) addEventListener(event, listener, { signal });
}

function studentBox() {
  const box = make("input", { autocomplete: "off", value: studentNumber(), maxLength: 100 });
  box.onchange = () => studentNumber(box.value);
  return box;
}

/** `answer` is what is kept of it: the text, and whether that was checked. */
function answerForm(task, label, check, answer, keep) {
  const box = make("input", { autocomplete: "off", value: answer.text, ariaLabel: label, maxLength: 100 });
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
  form.show = ({ text, right }) => {
    setText(reply, text);
    reply.dataset.right = right;
  };
  if (answer.isChecked) check(answer.text);
  return form;
}

const workedSolution = (task) => make("details", {}, make("summary", {}, "Worked solution"), make("p", {}, task.solution));
