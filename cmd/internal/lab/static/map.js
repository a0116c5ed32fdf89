// What every map has: the land, the lines between nodes, and the names.

import { svg } from "./dom.js";

/**
 * @typedef {{name: string, x: number, y: number, radius: number, color: string, clients: boolean}} Marker
 * @typedef {object} Layout
 * @property {number} width
 * @property {number} height
 * @property {number[][]} land
 * @property {Marker[]} markers
 * @property {{from: number, to: number, width: number}[]} lines
 * @property {{text: string, x: number, y: number}[]} labels
 */

/**
 * @param {Layout} layout
 * @returns {SVGElement[]} what goes under the nodes
 */
export function backdrop(layout) {
  const land = layout.land.map((ring) => svg("polygon", { class: "land", points: ring.join(" ") }));
  const flows = layout.lines.map(({ from, to, width }) => {
    const [a, b] = [layout.markers[from], layout.markers[to]];
    return svg("line", { class: "flow", x1: a.x, y1: a.y, x2: b.x, y2: b.y, stroke: b.color, "stroke-width": width });
  });
  const credit = svg(
    "text",
    { class: "credit", x: 4, y: layout.height - 7 },
    land.length > 0 ? "Outlines: Natural Earth" : "",
  );
  return [...land, ...flows, credit];
}

/**
 * @param {Layout} layout
 * @returns {SVGElement[]} what goes over them
 */
export const labels = (layout) => layout.labels.map(({ text, x, y }) => svg("text", { x, y }, text));

/**
 * Draws a node that can be clicked, or chosen from the keyboard.
 * @param {Marker} marker
 * @param {string} action what choosing it does, for a screen reader
 * @param {(name: string) => void} onChoose
 */
export function nodeShape(marker, action, onChoose) {
  const { name, x, y, radius: r, color } = marker;
  const level = svg("circle", { fill: color });
  const queue = svg("circle", { class: "queue" });
  const title = svg("title");
  /** @param {KeyboardEvent} event */
  const onkeydown = (event) => {
    if (["Enter", " "].includes(event.key)) {
      event.preventDefault();
      onChoose(name);
    }
  };
  const element = svg("g", {
    class: "node",
    transform: `translate(${x} ${y})`,
    tabindex: 0,
    role: "button",
    "data-name": name,
    "aria-label": `${action} ${name}`,
    onclick: () => onChoose(name),
    onkeydown,
  });
  const shell = svg("circle", { class: "shell", r, fill: "#fff", stroke: color, "stroke-width": 2 });
  const cross = svg("path", { class: "cross", d: `M${-r} ${-r}L${r} ${r}M${-r} ${r}L${r} ${-r}` });
  element.append(title, queue, shell, level, cross);
  /** @param {{fill: number, held: number, down: boolean, text: string}} state */
  const show = ({ fill, held, down, text }) => {
    level.setAttribute("r", r * Math.sqrt(fill));
    queue.setAttribute("r", r * Math.min(0.8 + 0.1 * Math.log2(1 + held) ** 1.5, 5));
    title.textContent = text;
    element.classList.toggle("down", down);
  };
  return { element, show };
}

/** @param {Marker} marker */
export const clientShape = ({ name, x, y, radius, color }) =>
  svg("circle", { cx: x, cy: y, r: radius, fill: color }, svg("title", {}, name));
