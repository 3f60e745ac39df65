// Builds the page from nodes, never from markup, so that no text can become HTML.

export const $ = (selector, within = document) => within.querySelector(selector);
export const $$ = (selector, within = document) => [...within.querySelectorAll(selector)];

export function element(tag, attributes = {}, ...children) {
  const node = document.createElement(tag);
  for (const [name, value] of Object.entries(attributes)) node.setAttribute(name, value);
  node.append(...children);
  return node;
}

// A screen reader would repeat a live region that was set to the same words.
export function say(node, text) {
  if (node.textContent !== (text ?? "")) node.textContent = text ?? "";
}

export const errorLine = () => element("p", { class: "error", role: "alert" });

export function table([head, ...rows]) {
  if (!head) return "";
  const cell = (text) => element("td", { class: { PASS: "pass", FAIL: "fail" }[text] ?? "" }, text);
  return element("div", { class: "table", tabindex: 0 }, element("table", {},
    element("tr", {}, ...head.map((text) => element("th", {}, text))),
    ...rows.map((row) => element("tr", {}, ...row.map(cell)))));
}

// Runs an action, and puts any refusal in `line`. Resolves to whether it went through.
export async function attempt(line, action) {
  say(line, "");
  try {
    return (await action()) !== false;
  } catch (error) {
    say(line, error.message);
    return false;
  }
}

export function onSubmit(form, action) {
  form.addEventListener("submit", (event) => {
    event.preventDefault();
    attempt($(".error", form), () => action(Object.fromEntries(new FormData(form)), event.submitter));
  });
}

export function confirmed(text) {
  const dialog = $("#question");
  say($("#question-text"), text);
  dialog.returnValue = "no";
  dialog.showModal();
  return new Promise((resolve) =>
    dialog.addEventListener("close", () => resolve(dialog.returnValue === "yes"), { once: true }));
}
