// Ticks, marks and comments. They stay in the browser as they are typed, until saved as a file.

const { chapter } = document.querySelector("main").dataset;
const KEY = `written marks ${location.pathname}`;
const alike = (a, b) => JSON.stringify(a) === JSON.stringify(b);
let [drafts, unsaved] = [{}, false];
try {
  drafts = JSON.parse(localStorage.getItem(KEY)) ?? {};
} catch {
  // A browser may keep nothing for a page that is opened from disk.
}

const cards = [...document.querySelectorAll("section")].map((section) => {
  const { was, answer, stale } = JSON.parse(section.dataset.about);
  const boxes = [...section.querySelectorAll(".marking [type=checkbox]")];
  const [mark, comment] = section.querySelectorAll(".marking :is([type=number], textarea)");
  // A draft belongs to the sheet and the answer from which it began.
  if (drafts[section.id]?.answer !== answer || !alike(drafts[section.id].was, was)) delete drafts[section.id];
  const shown = drafts[section.id] ?? was;
  boxes.forEach((box, k) => (box.checked = shown.ticks.includes(k)));
  [mark.value, comment.value] = [shown.written ?? "", shown.comment];

  section.addEventListener("input", ({ target }) => {
    const ticked = boxes.filter((box) => box.checked);
    if (boxes.includes(target)) mark.value = ticked.reduce((total, box) => total + Number(box.value), 0);
    drafts[section.id] = {
      written: mark.value === "" ? null : mark.valueAsNumber,
      comment: comment.value.trim(),
      ticks: ticked.map((box) => boxes.indexOf(box)),
      was,
      answer,
    };
    unsaved = true;
    try {
      localStorage.setItem(KEY, JSON.stringify(drafts));
    } catch {
      // The marks can still be saved as a file.
    }
    showProgress();
  });
  const isDone = () => mark.value !== "" && mark.checkValidity() && (!stale || section.id in drafts);
  return { section, mark, isDone, first: boxes[0] ?? mark };
});

function showProgress() {
  for (const { section, isDone } of cards) section.classList.toggle("done", isDone());
  const done = cards.filter((card) => card.isDone()).length;
  document.getElementById("progress").textContent = `${done} of ${cards.length} marked${unsaved ? ", not yet saved" : ""}`;
}

document.getElementById("next").addEventListener("click", () => {
  const next = cards.find((card) => !card.isDone());
  next?.section.scrollIntoView();
  next?.first.focus({ preventScroll: true });
});

document.getElementById("save").addEventListener("click", () => {
  if (!cards.every(({ mark }) => mark.reportValidity())) return;
  const saved = JSON.stringify({ format: 1, chapter, saved: new Date().toISOString(), marks: drafts }, null, 1);
  const href = URL.createObjectURL(new Blob([saved], { type: "application/json" }));
  Object.assign(document.createElement("a"), { href, download: "written-marks.json" }).click();
  document.getElementById("saved").hidden = unsaved = false;
  showProgress();
});

addEventListener("beforeunload", (event) => unsaved && event.preventDefault());
unsaved = Object.keys(drafts).length > 0;
showProgress();
