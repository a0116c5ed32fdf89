// The YAML editor, with line numbers and faults at their lines.

import { $, html, showList } from "./dom.js";

let faultAt = new Map();

function followScroll() {
  $("gutter").scrollTop = $("yaml").scrollTop;
}

function numberLines() {
  const label = (line) => {
    const attributes = faultAt.has(line) ? { class: "bad", title: faultAt.get(line) } : {};
    return html("span", attributes, String(line));
  };
  const lines = $("yaml").value.split("\n");
  $("gutter").replaceChildren(...lines.map((_, i) => label(i + 1)));
  followScroll();
}

function show(open) {
  $("editor").hidden = !open;
  $("edit").ariaExpanded = String(open);
  numberLines();
}

function goTo(line) {
  show(true);
  const editor = $("yaml");
  const lines = editor.value.split("\n");
  const start = lines.slice(0, line - 1).reduce((length, text) => length + text.length + 1, 0);
  editor.focus();
  editor.setSelectionRange(start, start + (lines[line - 1]?.length ?? 0));
  editor.scrollTop = (line - 4) * parseFloat(getComputedStyle(editor).lineHeight);
}

export function setText(text) {
  $("yaml").value = text;
  numberLines();
}

export function showFaults(faults) {
  faultAt = new Map(faults.map((fault) => [fault.line, fault.message]));
  const link = ({ line }) => html("button", { onclick: () => goTo(line) }, `line ${line}`);
  const items = faults.map((fault) => (fault.line > 0 ? [link(fault), fault.message] : fault.message));
  showList($("faults"), items);
  numberLines();
  const first = faults.find((fault) => fault.line > 0);
  if (first) {
    goTo(first.line);
  }
  if (faults.length > 0) {
    $("faults").scrollIntoView({ block: "nearest" });
  }
}

$("edit").addEventListener("click", () => {
  show($("editor").hidden);
  if (!$("editor").hidden) {
    $("yaml").focus();
  }
});
$("yaml").addEventListener("input", numberLines);
$("yaml").addEventListener("scroll", followScroll);
