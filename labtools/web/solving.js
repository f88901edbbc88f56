/* global make, setText */
/* exported studentNumber, solved, markSolved, setSolved, onSolving, studentBox, TaskForm */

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

const setSolved = (names, student = studentNumber()) => stored(solvedKey(student), names.join(" "));

/** Call `listener` when the student or what is solved changes, here or in another tab. */
function onSolving(listener, signal) {
  for (const event of [SOLVING, "storage", "pageshow"]) addEventListener(event, listener, { signal });
}

function studentBox() {
  const box = make("input", { autocomplete: "off", value: studentNumber(), maxLength: 100 });
  box.onchange = () => studentNumber(box.value);
  return box;
}

/**
 * An exercise's question, the box for its answer, and its worked solution.
 *
 * Another student number changes only their text. New elements would lose a click or a Tab.
 */
class TaskForm {
  title = make("b");
  wording = make("span");
  question = make("p", {}, this.title, this.wording);
  unit = make("span");
  reply = make("span", { className: "lt-reply", role: "status" });
  steps = make("p");
  solution = make("details", {}, make("summary", {}, "Worked solution"), this.steps);

  /** `keep` gets what is to be kept of an answer: the text, and whether that was checked. */
  constructor(label, check, keep) {
    this.check = check;
    this.box = make("input", { autocomplete: "off", ariaLabel: label, maxLength: 100 });
    this.form = make("form", {}, this.box, this.unit, make("button", {}, "Check"), this.reply);
    this.form.onsubmit = (event) => {
      event.preventDefault();
      setText(this.reply, "…");
      check(this.box.value);
      keep({ text: this.box.value, isChecked: true });
    };
    this.box.oninput = () => {
      setText(this.reply, "");
      keep({ text: this.box.value, isChecked: false });
    };
  }

  pose({ title, question, unit, solution }) {
    setText(this.title, title.endsWith("?") ? `${title} ` : `${title}. `);
    setText(this.wording, question);
    setText(this.unit, unit);
    setText(this.steps, solution);
  }

  /** Start again from a kept answer, for another student or exercise. */
  take(answer = { text: "" }) {
    this.box.value = answer.text;
    this.solution.open = false;
    setText(this.reply, "");
    if (answer.isChecked) this.check(answer.text);
  }

  show({ text, right }) {
    setText(this.reply, text);
    this.reply.dataset.right = right;
  }
}
