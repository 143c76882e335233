// The marking page. Each edit of a mark or a comment is a draft of an entry for the record: see
// marks/record.py. A draft stays in the browser's storage until a page says that the record has it,
// and Save writes all the drafts to a file.

const FORMAT = 2;
const { chapter, record, recorded } = JSON.parse(document.querySelector("main").dataset.about);
// Each draft has a key of its own, so that two tabs do not overwrite each other's.
const PREFIX = `marks ${record} `;
const MARKER_KEY = "marker's name";
const markerInput = document.getElementById("marker");

/**
 * @typedef {Object} Draft
 * @property {string} id random, and new at every edit
 * @property {string} row
 * @property {string} student
 * @property {"written"|"comment"} field
 * @property {?(number|string)} value
 * @property {number[]} ticks the lines of the rubric
 * @property {string} answer the fingerprint of the answer that was read
 * @property {string[]} replaces the entries, and the earlier drafts, that the marker could see
 * @property {boolean} saved whether Save has written it to a file
 */

/** @type {Map<string, Draft>} by key */
const drafts = new Map();
/** The ids of drafts that this tab made and has not saved. No file can hold them yet. */
const privateIds = new Set();

/**
 * Use the browser's storage. A browser may keep nothing for a page that is opened from disk, and
 * the marks can then still be saved as a file.
 * @param {function(Storage): *} action
 * @returns {*} what the action returns, or undefined if it failed
 */
function withStorage(action) {
  try {
    return action(localStorage);
  } catch {
    return undefined;
  }
}

function keyOf(row, field) {
  return `${PREFIX}${row} ${field}`;
}

function store(draft) {
  const key = keyOf(draft.row, draft.field);
  drafts.set(key, draft);
  withStorage((storage) => storage.setItem(key, JSON.stringify(draft)));
}

/** Read the stored drafts, and forget those that have reached the record. */
function loadDrafts() {
  const recordedIds = new Set(recorded);
  for (const key of withStorage(Object.keys) ?? []) {
    const draft = key.startsWith(PREFIX) && withStorage((storage) => JSON.parse(storage.getItem(key)));
    if (!draft) continue;
    if (recordedIds.has(draft.id)) withStorage((storage) => storage.removeItem(key));
    else drafts.set(key, draft);
  }
}

function randomId() {
  return [...crypto.getRandomValues(new Uint8Array(8))].map((byte) => byte.toString(16).padStart(2, "0")).join("");
}

/** One student's answer, with its rubric, mark and comment. */
class Card {
  constructor(section) {
    this.section = section;
    this.about = JSON.parse(section.dataset.about);
    this.boxes = [...section.querySelectorAll(".marking [type=checkbox]")];
    this.mark = section.querySelector(".marking [type=number]");
    this.comment = section.querySelector(".marking textarea");

    for (const box of this.boxes) box.addEventListener("input", () => this.addUpTicks());
    this.mark.addEventListener("input", () => this.editMark());
    section.querySelector(".keep")?.addEventListener("click", () => this.editMark());
    this.comment.addEventListener("input", () => this.edit("comment", this.comment.value.trim() || null, []));
  }

  draft(field) {
    return drafts.get(keyOf(this.section.id, field));
  }

  /** Fill in each field from its draft, or else from the record. */
  show() {
    const written = this.draft("written") ?? this.about.fields.written;
    this.boxes.forEach((box, line) => (box.checked = written.ticks.includes(line)));
    this.mark.value = written.value ?? "";
    this.comment.value = (this.draft("comment") ?? this.about.fields.comment).value ?? "";
    this.showNotice();
  }

  /** Say so if a draft hides an entry that was recorded after the draft was begun. */
  showNotice() {
    const notices = [];
    for (const [field, shown] of Object.entries(this.about.fields)) {
      const draft = this.draft(field);
      if (draft && draft.value !== shown.value && shown.entries.some((id) => !draft.replaces.includes(id))) {
        const theirs = shown.conflict ? "in conflict" : JSON.stringify(shown.value ?? "");
        notices.push(`The recorded ${field === "written" ? "mark" : field} is now ${theirs}. Yours will be a conflict, unless you change it here.`);
      }
    }
    const notice = this.section.querySelector(".notice");
    notice.textContent = notices.join(" ");
    notice.hidden = notices.length === 0;
  }

  addUpTicks() {
    const ticked = this.boxes.filter((box) => box.checked);
    this.mark.value = ticked.reduce((total, box) => total + Number(box.value), 0);
    this.editMark();
  }

  editMark() {
    if (this.mark.validity.badInput) return; // half typed, and not the same as an empty box
    const ticks = this.boxes.flatMap((box, line) => (box.checked ? [line] : []));
    this.edit("written", this.mark.value === "" ? null : this.mark.valueAsNumber, ticks);
  }

  /** Make a draft that replaces all that the marker could see in this field. */
  edit(field, value, ticks) {
    const previous = this.draft(field);
    const replaces = new Set([...this.about.fields[field].entries, ...(previous?.replaces ?? [])]);
    if (previous && !privateIds.delete(previous.id)) replaces.add(previous.id);
    const { student, answer } = this.about;
    const id = randomId();
    privateIds.add(id);
    store({ id, row: this.section.id, student, field, value, ticks, answer, replaces: [...replaces], saved: false });
    this.showNotice();
    showProgress();
  }

  isDone() {
    const draft = this.draft("written");
    const isForThisAnswer = draft ? draft.answer === this.about.answer : !this.about.stale;
    return this.mark.value !== "" && this.mark.checkValidity() && isForThisAnswer;
  }
}

/** Take over the drafts that the second edition's page kept, on that page's own conditions. */
function adoptEarlierDrafts() {
  const key = `written marks ${location.pathname}`;
  const earlier = withStorage((storage) => JSON.parse(storage.getItem(key))) ?? {};
  for (const card of cards) {
    const old = earlier[card.section.id];
    if (old?.answer !== card.about.answer) continue;
    for (const [field, shown] of Object.entries(card.about.fields)) {
      const [was, value] = [old.was[field], old[field]].map((each) => (each === "" ? null : each));
      if (value !== was && was === shown.value && !shown.conflict && !card.draft(field)) {
        card.edit(field, value, field === "written" ? old.ticks : []);
      }
    }
  }
  withStorage((storage) => storage.removeItem(key));
}

function hasUnsaved() {
  return [...drafts.values()].some((draft) => !draft.saved);
}

function showProgress() {
  for (const card of cards) card.section.classList.toggle("done", card.isDone());
  const done = cards.filter((card) => card.isDone()).length;
  const progress = `${done} of ${cards.length} marked${hasUnsaved() ? ", not yet saved" : ""}`;
  document.getElementById("progress").textContent = progress;
}

function goToNextUnmarked() {
  const next = cards.find((card) => !card.isDone());
  if (!next) return;
  next.section.scrollIntoView();
  (next.boxes[0] ?? next.mark).focus({ preventScroll: true });
}

/** Download the drafts, under a name that no other marker's file and no earlier save has. */
function save() {
  if (!cards.every(({ mark }) => mark.reportValidity())) return;
  const marker = markerInput.value.trim();
  const saved = new Date().toISOString();
  const parts = ["written-marks", marker.replace(/[^\p{L}\p{N}]+/gu, "_"), saved.slice(0, 10), randomId().slice(0, 6)];
  const name = `${parts.filter(Boolean).join("-")}.json`;
  const text = JSON.stringify({ format: FORMAT, chapter, saved, marker, entries: [...drafts.values()] }, null, 1);
  const href = URL.createObjectURL(new Blob([text], { type: "application/json" }));
  Object.assign(document.createElement("a"), { href, download: name }).click();

  privateIds.clear();
  for (const [key, draft] of drafts) {
    const isStored = withStorage((storage) => JSON.parse(storage.getItem(key)).id) === draft.id;
    draft.saved = true;
    if (isStored) store(draft); // otherwise another tab has a later draft there
  }
  document.getElementById("saved-name").textContent = name;
  document.getElementById("saved").hidden = false;
  showProgress();
}

const cards = [...document.querySelectorAll("section")].map((section) => new Card(section));
loadDrafts();
adoptEarlierDrafts();
for (const card of cards) card.show();
showProgress();

markerInput.value = withStorage((storage) => storage.getItem(MARKER_KEY)) ?? "";
markerInput.addEventListener("input", () => withStorage((storage) => storage.setItem(MARKER_KEY, markerInput.value)));
document.getElementById("next").addEventListener("click", goToNextUnmarked);
document.getElementById("save").addEventListener("click", save);
addEventListener("beforeunload", (event) => hasUnsaved() && event.preventDefault());
