// Forms that start a job, and show its progress in every tab.

import { $, $$, attempt, confirmed, element, errorLine, onSubmit, say, table } from "./dom.js";
import { inTurn, request, state, watch } from "./link.js";

const ARROWS = { ArrowLeft: "less", ArrowRight: "more", ArrowDown: "much_less", ArrowUp: "much_more" };

function wire(form, mostBytes) {
  const name = form.dataset.job, start = $("button:not([type])", form), asking = $("[data-prompt]", form);
  const bar = element("progress", { "aria-label": "Progress" }), message = element("p", { class: "done" });
  const rows = element("div", { class: "result" }), error = errorLine();
  const stop = element("button", { type: "button", "data-stop": "" }, "Stop");
  bar.hidden = stop.hidden = true;
  form.append(bar, message, error, rows, stop);

  const answer = (text) => attempt(error, () => inTurn(() => request("POST", "answer", {}, text)));
  for (const button of $$("[data-answer]", form)) {
    button.addEventListener("click", () => answer(button.dataset.answer || $("[data-reply]", form).value));
  }
  asking?.addEventListener("keydown", (event) => {
    const isReply = event.target.matches("[data-reply]");
    if (isReply ? event.key !== "Enter" : !ARROWS[event.key]) return;
    event.preventDefault();
    answer(isReply ? event.target.value : ARROWS[event.key]);
  });

  onSubmit(form, async ({ content, ...options }) => {
    if (content?.size > mostBytes) throw new Error(`${content.name} is over ${mostBytes / 1e6} MB. Scale it down first.`);
    if (form.dataset.warning && !(await confirmed(form.dataset.warning))) return;
    say(message, "");
    await inTurn(() => request("POST", `jobs/${name}`, { ...options, name: content?.name ?? "", tab: state.tab }, content));
  });

  watch(["job"], () => {
    const { job } = state;
    start.setAttribute("aria-disabled", Boolean(job?.running));
    if (job?.name !== name) return;
    const hadFocus = form.contains(document.activeElement), wasAsking = asking && !asking.hidden;
    bar.hidden = !job.running || Boolean(job.prompt);
    stop.hidden = !job.running;
    if (job.fraction === undefined) bar.removeAttribute("value");
    else bar.value = job.fraction;
    message.setAttribute("role", job.running ? "none" : "status");
    say(message, job.stopped ? "Stopped." : [job.message ?? "", ...(job.notes ?? [])].join("\n"));
    say(error, job.error);
    rows.replaceChildren(table(job.rows ?? []));
    if (asking) {
      asking.hidden = !job.prompt;
      say($(".prompt", asking), job.prompt);
      for (const row of $$("[data-stages]", asking)) row.hidden = !row.dataset.stages.split(" ").includes(job.stage);
    }
    // The keyboard must not be left on a button that has gone.
    if (hadFocus && (!document.activeElement.offsetParent || (job.prompt && !wasAsking))) {
      ((job.prompt && $$("input, button", asking).find((each) => each.offsetParent)) || start).focus();
    }
  });
}

export function buildJobs({ most_bytes: mostBytes }) {
  say($("#most-bytes"), `${mostBytes / 1e6} MB`);
  for (const form of $$("[data-job]")) wire(form, mostBytes);
  for (const button of $$("[data-stop]")) button.addEventListener("click", () => request("POST", "stop").catch(() => {}));
  watch(["job"], () => {
    // An exposure or an upload is over too soon for the page to jump for it.
    $("#working").hidden = !(state.job?.running && ["doctor", "trim", "calibrate"].includes(state.job.name));
    say($("#working span"), `The Pico is busy with ${state.job?.title}.`);
  });
}
