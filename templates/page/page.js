// Sends forms without leaving the page, so that a refusal keeps what was typed.
"use strict";

const all = (selector, within = document) => [...within.querySelectorAll(selector)];
const pause = (milliseconds) => new Promise((resolve) => setTimeout(resolve, milliseconds));
const progress = document.getElementById("progress");
const CLOSED = "The page got no answer. Is `protocol-runner open` still running, and the file under 100 MB?";
const STATUSES = {
  valid: "Verified", untrusted: "A signer is not trusted", altered: "ALTERED", unsigned: "No signed document",
  rejected: "Verified as rejected", withdrawn: "Verified as withdrawn", archive_damaged: "Archive damaged",
};
const SOUND = ["valid", "rejected", "withdrawn", "unsigned"];
// With it the server knows a form that is sent twice.
const visit = crypto.randomUUID();
let isBusy = false;
let isUnsaved = false;

function paragraph(text, style) {
  return Object.assign(document.createElement("p"), { textContent: text, className: style });
}

function placeOf(cause, form) {
  const places = all("[data-cause]", form).filter(
    ({ dataset }) => dataset.cause === "" || `${cause}.`.startsWith(`${dataset.cause}.`));
  return places.sort((a, b) => b.dataset.cause.length - a.dataset.cause.length)[0] ?? form;
}

function show(ending, form) {
  all(".problem.said").forEach((old) => old.remove());
  document.getElementById("notes").replaceChildren(...ending.notes.map((text) => paragraph(text, "note")));
  for (const { text, cause } of ending.problems) {
    const said = paragraph(text, "problem said");
    said.setAttribute("role", "alert");
    placeOf(cause, form).append(said);
  }
  document.querySelector(".problem.said")?.scrollIntoView({ block: "center" });
  const result = document.getElementById("result");
  // The server's own template made this, and escaped all that it took from the file.
  if (result) result.innerHTML = ending.html;
}

async function endingOf(request) {
  isBusy = true;
  document.body.setAttribute("aria-busy", "true");
  try {
    let job = await (await request).json();
    while (!job.ending) {
      progress.hidden = false;
      progress.lastElementChild.textContent = `${job.doing}…`;
      await pause(200);
      job = await (await fetch(`${document.body.dataset.jobUrl}?id=${job.id}`)).json();
    }
    return { ...job.ending, id: job.id };
  } catch {
    return { notes: [], problems: [{ text: CLOSED, cause: "" }], html: "" };
  } finally {
    isBusy = false;
    progress.hidden = true;
    document.body.removeAttribute("aria-busy");
  }
}

function act(ending, form) {
  if (!ending.goto) return show(ending, form);
  isUnsaved = false;
  isBusy = true;
  const next = new URL(ending.goto, location);
  next.searchParams.set("job", ending.id);
  location.assign(next);
}

document.addEventListener("submit", async (event) => {
  event.preventDefault();
  if (isBusy) return;
  const form = event.target;
  const body = new FormData(form, event.submitter);
  body.set("once", `${visit} ${all("form").indexOf(form)}`);
  const ending = await endingOf(fetch(form.action, { method: "POST", body }));
  all("[data-sends]", form).forEach((input) => { input.value = ""; });
  act(ending, form);
});

document.addEventListener("change", ({ target }) => {
  if (target.matches("[data-sends]") && target.files.length) target.form.requestSubmit();
});
document.addEventListener("input", ({ target }) => {
  isUnsaved ||= Boolean(target.closest("[data-guarded]"));
  if (target.id !== "find") return;
  const wanted = target.value.toLowerCase();
  all("#studies tbody tr").forEach((row) => { row.hidden = !row.textContent.toLowerCase().includes(wanted); });
});
addEventListener("beforeunload", (event) => { if (isUnsaved) event.preventDefault(); });
addEventListener("pageshow", (event) => { if (event.persisted) location.reload(); });

document.addEventListener("dragover", (event) => event.preventDefault());
document.addEventListener("drop", (event) => {
  const input = event.target.closest("form")?.querySelector("[data-sends]");
  if (!event.dataTransfer.files.length || (!input && event.target.type === "file")) return;
  event.preventDefault();
  if (!input) return;
  input.files = event.dataTransfer.files;
  input.form.requestSubmit();
});

document.addEventListener("click", ({ target }) => {
  const rows = target.closest(".rows");
  if (target.matches("[data-remove]")) {
    target.closest(".row").remove();
    rows.querySelector(":scope > [data-add]")?.focus();
    isUnsaved = true;
  } else if (target.matches("[data-add]")) {
    const blank = rows.querySelector(":scope > template");
    const row = `${rows.dataset.name}.${rows.dataset.next++}`;
    blank.insertAdjacentHTML("beforebegin", blank.innerHTML.replaceAll(`${rows.dataset.name}.#`, row));
    blank.previousElementSibling.querySelector("input, select, textarea").focus();
  }
});

// What the audit trail says is no longer the last word.
function castDoubt(check) {
  const around = check.closest("tr, .heading");
  around.querySelector(".state").className = "state";
  const link = Object.assign(document.createElement("a"), { href: check.dataset.record, textContent: "See what is wrong" });
  around.querySelector(".step")?.replaceChildren(link);
}

// One at a time, and only what is in sight, so that a long list costs nothing.
let verifying = Promise.resolve();
const inSight = new Set();
const sight = new IntersectionObserver((entries) => {
  for (const { target, isIntersecting } of entries) {
    if (!isIntersecting) { inSight.delete(target); continue; }
    inSight.add(target);
    verifying = verifying.then(async () => {
      if (!inSight.delete(target)) return;
      sight.unobserve(target);
      const status = await fetch(target.dataset.status).then((answer) => answer.text(), () => "");
      target.textContent = STATUSES[status] ?? "Could not be verified";
      target.classList.add(status in STATUSES ? status : "altered");
      if (!SOUND.includes(status)) castDoubt(target);
    });
  }
});
all("[data-status]").forEach((check) => sight.observe(check));

async function follow({ dataset }) {
  for (;;) {
    await pause(700);
    const answer = await fetch(dataset.follow).catch(() => null);
    if (answer?.ok && await answer.text() !== dataset.stamp && !isBusy) return location.reload();
  }
}
all("[data-follow]").forEach(follow);

document.querySelector("#new-exclusion input")?.focus();

// Each grid opens at the first row that needs a decision.
for (const sheet of all(".sheet")) {
  const row = sheet.querySelector("tr.faulty, tr.doubtful");
  if (row) sheet.scrollTop = row.offsetTop - sheet.clientHeight / 2;
}

async function resume() {
  const here = new URL(location);
  const form = document.querySelector("form") ?? document.getElementById("notes");
  const [ended, atWork] = [here.searchParams.get("job"), document.body.dataset.atWork];
  if (!ended && !atWork) return;
  // `:target` matches nothing yet.
  const changed = document.getElementById(decodeURIComponent(here.hash.slice(1)));
  changed?.querySelector("h2").after(document.getElementById("notes"));
  here.searchParams.delete("job");
  history.replaceState(null, "", here);
  const ending = await endingOf(fetch(`${document.body.dataset.jobUrl}?id=${encodeURIComponent(ended ?? atWork)}`));
  (ended ? show : act)(ending, form);
}
resume();
