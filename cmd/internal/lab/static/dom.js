// Helpers for building the page. Text always goes in as text, never as markup.

export const $ = (id) => document.getElementById(id);

function fill(node, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) {
    if (name.startsWith("on")) {
      node.addEventListener(name.slice(2), value);
    } else {
      node.setAttribute(name, value);
    }
  }
  node.append(...children);
  return node;
}

export const html = (tag, attributes = {}, ...children) => fill(document.createElement(tag), attributes, children);

export const svg = (tag, attributes = {}, ...children) =>
  fill(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, children);

/**
 * Rebuilds part of the page. The element with the same data-focus as the focused one then has the focus.
 * @param {() => void} rebuild
 */
export function keepingFocus(rebuild) {
  const key = document.activeElement?.dataset?.focus;
  rebuild();
  if (key !== undefined) {
    document.querySelector(`[data-focus="${CSS.escape(key)}"]`)?.focus({ preventScroll: true });
  }
}

/**
 * Calls back when the window's width has changed and come to rest.
 * @param {() => void} changed
 */
export function watchWidth(changed) {
  let timer = 0;
  let width = innerWidth;
  addEventListener("resize", () => {
    if (innerWidth !== width) {
      width = innerWidth;
      clearTimeout(timer);
      timer = setTimeout(changed, 100);
    }
  });
}

export const swatch = (color) => html("span", { class: "swatch", style: `background: ${color}` });

export function showList(list, items) {
  list.replaceChildren(...items.map((item) => html("li", {}, ...[item].flat())));
  list.hidden = items.length === 0;
}

export const number = (value) => Number(value.toPrecision(3)).toLocaleString("en-US", { maximumFractionDigits: 6 });

/**
 * Rounds as the command line does, where an exact tie goes to the even digit.
 * @param {number} share
 */
export function percent(share) {
  const value = 100 * share;
  return `${(value % 1 === 0.25 ? value - 0.05 : value).toFixed(1)}%`;
}

export function seconds(s) {
  for (const [size, unit] of [
    [86400, "d"],
    [3600, "h"],
    [60, "min"],
  ]) {
    if (s >= 2 * size) {
      return `${number(s / size)} ${unit}`;
    }
  }
  return s >= 1 || s === 0 ? `${number(s)} s` : `${number(s * 1000)} ms`;
}

export const ms = (value) => (value === 0 ? "0 ms" : seconds(value / 1000));

export const failedColor = "#d55e00";
