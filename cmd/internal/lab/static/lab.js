// The lab's state: one scenario's YAML, its run, and the run before it.

import { $, html, showList } from "./dom.js";
import { setText, showFaults } from "./editor.js";
import { showResults } from "./results.js";
import { stage } from "./stage.js";

let current = null;
let pending = null;

/**
 * Runs the editor's YAML on the server.
 * @param {string[]} set changes of the form PATH=VALUE
 * @param {AbortSignal} signal
 * @returns {Promise<{faults?: {line: number, message: string}[], result?: Object}>}
 */
async function askServer(set, signal) {
  const body = JSON.stringify({ yaml: $("yaml").value, set });
  const headers = { "Content-Type": "application/json" };
  try {
    const response = await fetch("api/run", { method: "POST", headers, body, signal });
    return await response.json();
  } catch {
    return { faults: [{ line: 0, message: "The lab's server did not answer. Is it still running?" }] };
  }
}

// run sends the editor's YAML with some changes, and reports whether it ran. A newer
// run abandons an older one, which stops it on the server.
async function run(set = []) {
  pending?.abort();
  const own = new AbortController();
  pending = own;
  document.body.ariaBusy = "true";
  $("status").textContent = "Running…";
  const started = performance.now();
  const reply = await askServer(set, own.signal);
  if (own !== pending) {
    return false;
  }
  showFaults(reply.faults ?? []);
  if (!reply.faults) {
    if (set.length > 0) {
      setText(reply.result.source);
    }
    showResults(reply, current);
    stage(reply, toggleFailure);
    current = reply;
  }
  if (current) {
    showControls(current.controls);
  }
  const took = ((performance.now() - started) / 1000).toFixed(1);
  $("status").textContent = reply.faults
    ? "Not run."
    : `${reply.result.requests.toLocaleString("en-US")} requests, ${took}\u00a0s`;
  document.body.ariaBusy = "false";
  return !reply.faults;
}

// toggleFailure takes a node down for the middle third of the measurement, or undoes that.
function toggleFailure(node) {
  const { series, warmup_s: start, duration_s: length } = current.result;
  const events = series.events ?? [];
  const index = events.findIndex((e) => e.kind === "down" && e.target === node);
  const time = (s) => `${Number(s.toPrecision(3))}s`;
  const third = length / 3;
  const outage = `{at: ${time(start + third)}, for: ${time(third)}, down: ${JSON.stringify(node)}, cold: true}`;
  run([index >= 0 ? `events.${index}=null` : `events.${events.length}=${outage}`]);
}

function showControls(controls) {
  const focused = document.activeElement?.name;
  const groups = new Map();
  for (const { group, label, path, value, options } of controls) {
    const attributes = { name: path, onchange: (event) => run([`${path}=${event.target.value}`]) };
    const input = options
      ? html("select", attributes, ...[...new Set([...options, value])].map((option) => html("option", {}, option)))
      : html("input", { ...attributes, type: "text" });
    input.value = value;
    if (!groups.has(group)) {
      groups.set(group, html("fieldset", {}, html("legend", {}, group)));
    }
    groups.get(group).append(html("label", {}, label, input));
  }
  $("controls").replaceChildren(...groups.values());
  if (focused) {
    $("controls").elements[focused]?.focus();
  }
}

function showLesson(lesson) {
  $("lesson").hidden = !lesson;
  if (!lesson) {
    return;
  }
  $("question").textContent = lesson.question;
  $("explanation").textContent = lesson.explanation;
  $("answer").open = false;
  const button = (step, i) => html("button", { onclick: () => run(step.set) }, `${i + 1}. ${step.label}`);
  $("steps").replaceChildren(...lesson.steps.map(button));
}

function download() {
  const href = URL.createObjectURL(new Blob([$("yaml").value], { type: "text/yaml" }));
  html("a", { href, download: `${current?.result.scenario ?? "scenario"}.yaml` }).click();
  URL.revokeObjectURL(href);
}

async function start() {
  const { own, scenarios, lessons } = await (await fetch("api/start")).json();
  const lessonOf = (name) => lessons.find((lesson) => lesson.scenario === name);
  const option = (value, text) => html("option", { value }, text);
  const lessonOptions = lessons.map((lesson, i) => option(lesson.scenario, `${i + 1}. ${lesson.title}`));
  const otherOptions = scenarios.filter((s) => !lessonOf(s.name)).map((s) => option(s.name, s.name));
  if (own) {
    $("scenario").append(option("", own.name));
  }
  $("scenario").append(
    html("optgroup", { label: "Lessons" }, ...lessonOptions),
    html("optgroup", { label: "Built in" }, ...otherOptions),
  );
  const open = () => {
    const choice = scenarios.find((s) => s.name === $("scenario").value) ?? own;
    current = null;
    setText(choice.yaml);
    showLesson(lessonOf(choice.name));
    run();
  };
  $("scenario").value = own ? "" : "hello";
  $("scenario").addEventListener("change", open);
  $("controls").addEventListener("submit", (event) => event.preventDefault());
  $("download").addEventListener("click", download);
  $("run").addEventListener("click", () => run());
  $("yaml").addEventListener("keydown", (event) => {
    if (event.key === "Enter" && (event.ctrlKey || event.metaKey)) {
      run();
    }
  });
  open();
}

start().catch(() => showList($("faults"), ["The lab's server did not answer."]));
