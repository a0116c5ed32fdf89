// The map, and the playing of a run on it. A frame depends only on the position in the
// run, so pausing, stepping and scrubbing are all the same thing.

import { $, failedColor, html, percent, seconds, svg, swatch } from "./dom.js";
import { backdrop, clientShape, labels, nodeShape } from "./map.js";
import { listJourneys, showWaterfall } from "./waterfall.js";

const playSeconds = 40;

let drawFrame = () => {};
let intervals = 1;
let position = 0.3; // of the run
let playing = false;

function nodeView(marker, result, onChoose) {
  const { name } = marker;
  if (marker.clients) {
    return { element: clientShape(marker), update() {} };
  }
  const series = result.series.nodes?.find((node) => node.name === name);
  const outages = (result.series.events ?? []).filter(
    (e) => e.kind === "down" && [name, name.split("/")[0]].includes(e.target),
  );
  const hasCache = series?.fill.some((fill) => fill > 0);
  const { element, show } = nodeShape(marker, outages.length > 0 ? "Restore" : "Fail", onChoose);
  element.classList.toggle("failing", outages.length > 0);
  const update = (now, interval) => {
    const [fill, held] = [series?.fill[interval] ?? 0, series?.queue[interval] ?? 0];
    show({
      fill: hasCache ? fill : 1,
      held,
      down: outages.some((e) => now >= e.at_s && (e.for_s === 0 || now < e.at_s + e.for_s)),
      text: `${name}${hasCache ? `: cache ${percent(fill)} full` : ""}; up to ${held} requests at once`,
    });
  };
  return { element, update };
}

// A request lasts far less than a frame of the run, so each is shown slowed down, the
// slower ones for longer.
function requestView(journey, result, end, markers) {
  const home = result.tiers[0].name === "browser" ? `browser/${journey.site}` : `client/${journey.site}`;
  const stretch = Math.sqrt(journey.latency_ms / (result.latency_ms.mean || 1));
  const start = journey.at_s / end;
  const length = Math.min(Math.max(1.4 * stretch, 0.3), 6) / playSeconds;
  const fill = markers.get(journey.served_by)?.color ?? failedColor;
  const choose = () => {
    setPlaying(false);
    showWaterfall(journey);
    $("journey").scrollIntoView({ block: "nearest" });
  };
  const element = svg("circle", { class: "request", r: 4, fill, display: "none", onpointerdown: choose });
  const update = () => {
    const progress = (position - start) / length;
    const time = progress * journey.latency_ms;
    const visible = progress >= 0 && progress < 1;
    const leg = visible && journey.legs.findLast((l) => l.start_ms <= time);
    const [from, to] = [markers.get(leg ? leg.from : home), markers.get(leg ? leg.to : home)];
    element.setAttribute("display", visible && from && to ? "inline" : "none");
    if (!visible || !from || !to) {
      return;
    }
    const along = leg?.kind === "propagation" ? Math.min((time - leg.start_ms) / leg.ms, 1) : 0;
    element.setAttribute("cx", from.x + (to.x - from.x) * along);
    element.setAttribute("cy", from.y + (to.y - from.y) * along);
  };
  return { element, update };
}

// stage shows a run. onChoose is called with the name of a node that is clicked.
export function stage({ result, layout, colors }, onChoose) {
  const ends = result.series.end_s;
  const end = ends.at(-1) || 1;
  const markers = new Map(layout.markers.map((marker) => [marker.name, marker]));
  const nodes = layout.markers.map((marker) => nodeView(marker, result, onChoose));
  const requests = (result.sampled ?? []).map((journey) => requestView(journey, result, end, markers));
  const focused = document.activeElement?.dataset?.name;
  $("map").setAttribute("viewBox", `0 0 ${layout.width} ${layout.height}`);
  // Nodes go above requests, so that a crowd cannot keep one from being clicked.
  $("map").replaceChildren(
    ...backdrop(layout),
    ...[...requests, ...nodes].map((view) => view.element),
    ...labels(layout),
  );
  nodes.find((node) => focused && node.element.dataset.name === focused)?.element.focus();

  const keys = result.tiers.map((tier, i) => [tier.name, colors[i]]);
  if (keys[0][0] !== "browser") {
    keys.unshift(["clients", layout.markers[0].color]);
  }
  $("legend").replaceChildren(
    ...[...keys, ["failed", failedColor]].map(([name, color]) => html("span", {}, swatch(color), name)),
  );
  listJourneys(result, (name) => markers.get(name)?.color ?? failedColor);

  intervals = ends.length;
  drawFrame = () => {
    const now = position * end;
    const firstToEnd = ends.findIndex((e) => e >= now);
    const interval = Math.max(firstToEnd, 0);
    for (const view of [...nodes, ...requests]) {
      view.update(now, interval);
    }
    $("scrub").value = position * 1000;
    $("clock").textContent = `${seconds(now)} of ${seconds(end)}`;
  };
  drawFrame();
}

function moveTo(share) {
  position = Math.min(share, 1);
  drawFrame();
}

let frame = 0;

function setPlaying(on) {
  playing = on;
  $("play").textContent = on ? "Pause" : "Play";
  cancelAnimationFrame(frame);
  let last = null;
  const advance = (time) => {
    moveTo(position + Math.min(time - (last ?? time), 100) / 1000 / playSeconds);
    last = time;
    if (position < 1) {
      frame = requestAnimationFrame(advance);
    } else {
      setPlaying(false);
    }
  };
  if (on && position >= 1) {
    position = 0;
  }
  if (on) {
    frame = requestAnimationFrame(advance);
  }
}

$("play").addEventListener("click", () => setPlaying(!playing));
$("step").addEventListener("click", () => {
  setPlaying(false);
  moveTo(position + 1 / intervals);
});
$("scrub").addEventListener("input", (event) => moveTo(event.target.value / 1000));
