// Starts the lab, and connects its bar of buttons.

import { startBuilder } from "./builder.js";
import { $, html, showList, watchWidth } from "./dom.js";
import { watchHistory } from "./history.js";
import { blankName, untouched } from "./link.js";
import { localEngine } from "./local.js";
import { isScenario, watchFiles } from "./opening.js";
import { Refusal } from "./refusal.js";
import { remoteEngine } from "./remote.js";
import { Session } from "./session.js";

/**
 * @typedef {import("./types.js").Catalogue} Catalogue
 * @typedef {import("./link.js").State} State
 */

/** @param {Catalogue} catalogue */
function listScenarios({ own, scenarios, lessons }) {
  const option = (value, text) => html("option", { value }, text);
  const others = scenarios.filter(({ name }) => !lessons.some((lesson) => lesson.scenario === name));
  $("scenario").append(
    ...(own ? [option("", own.name)] : []),
    html("option", { id: "opened", hidden: "" }),
    html("optgroup", { label: "Lessons" }, ...lessons.map((l, i) => option(l.scenario, `${i + 1}. ${l.title}`))),
    html(
      "optgroup",
      { label: "Systems" },
      option(blankName, "Build your own"),
      ...others.map((s) => option(s.name, s.name)),
    ),
  );
}

/**
 * Returns the name of what a state shows, which is blank for the scenario that the lab was started with.
 * @param {Catalogue} catalogue
 * @param {State} state
 */
function nameOf({ own, in_browser: inBrowser, lessons }, { scenario }) {
  const usual = inBrowser ? lessons[0].scenario : "hello";
  return scenario ?? (own ? "" : usual);
}

/**
 * @param {Catalogue} catalogue
 * @param {State} state
 */
function textOf(catalogue, state) {
  const choices = [...catalogue.scenarios, { name: blankName, yaml: catalogue.blank }, { ...catalogue.own, name: "" }];
  const name = nameOf(catalogue, state);
  const text = state.file ?? choices.find((choice) => choice.name === name)?.yaml;
  if (text === undefined) {
    throw new Refusal(`The link asks for "${name.slice(0, 80)}", which this lab does not have.`);
  }
  return text;
}

/** @param {Session} session */
function download(session) {
  const href = URL.createObjectURL(new Blob([$("yaml").value], { type: "text/yaml" }));
  html("a", { href, download: `${session.sketch?.name ?? "scenario"}.yaml` }).click();
  URL.revokeObjectURL(href);
}

async function share() {
  try {
    await navigator.clipboard.writeText(location.href);
    $("status").textContent = "The link is copied.";
  } catch {
    $("status").textContent = "Copy the link from the address bar.";
  }
}

/**
 * @param {Session} session
 * @param {File[]} files
 */
function open(session, files) {
  if (files.length > 1) {
    session.refuse(new Refusal("Drop one file at a time. Several logs can be packed as one zip or tar file."));
  } else if (isScenario(files[0])) {
    session.useScenario(files[0]);
  } else {
    session.useLog(files[0]);
  }
}

/** @param {Session} session */
function connect(session) {
  const runTyped = () => session.change((state) => session.withTyping(state));
  $("scenario").addEventListener("change", () => {
    const scenario = $("scenario").value || null;
    session.change(() => ({ ...untouched, scenario }));
  });
  $("download").addEventListener("click", () => download(session));
  $("share").addEventListener("click", share);
  $("stop").addEventListener("click", () => session.stop());
  $("run").addEventListener("click", runTyped);
  $("yaml").addEventListener("keydown", (event) => {
    if (event.key === "Enter" && (event.ctrlKey || event.metaKey)) {
      runTyped();
    }
  });
  watchFiles((files) => open(session, files));
  watchHistory(() => session.follow());
  watchWidth(() => session.redraw());
}

async function start() {
  /** @type {Catalogue} */
  const catalogue = await (await fetch("start.json")).json();
  listScenarios(catalogue);
  const engine = catalogue.in_browser ? await localEngine() : remoteEngine;
  /** @param {State} state */
  const onShown = (state) => {
    $("opened").textContent = session.source.lesson?.title ?? session.sketch.name;
    $("scenario").value = nameOf(catalogue, state);
    $("opened").selected = state.file !== null;
    document.title = `${$("opened").textContent} · Cachescape lab`;
  };
  const session = new Session(engine, (state) => textOf(catalogue, state), onShown);
  startBuilder(catalogue.cities, { onBuild: (build) => session.build(build), onView: () => session.redraw() });
  connect(session);
  session.follow();
}

start().catch((error) => {
  showList($("faults"), [`The lab could not start: ${error.faults?.[0].message ?? error.message}`]);
  $("status").textContent = "";
  document.body.ariaBusy = "false";
});
