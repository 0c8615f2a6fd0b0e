// A signature drawn with a finger, kept as strokes.

import { h } from "../../core/dom.js";
import { app, say } from "../app.js";
import { button } from "./controls.js";

const LEAST_STEP = 3;

export function signaturePad(words, kept, onChange) {
  const [width, height] = app.pad_size;
  let strokes = kept ?? [];
  const ink = h("path");
  const pad = h(
    "svg.pad",
    { viewBox: `0 0 ${width} ${height}`, role: "img", "aria-label": words },
    ink,
  );
  const draw = () => ink.setAttribute("d", strokes.map((s) => `M${s[0]}L${s.join(" ")}`).join(""));

  function place({ clientX, clientY }) {
    const box = pad.getBoundingClientRect();
    const within = (share, size) => Math.round(Math.min(Math.max(share, 0), 1) * size);
    return [
      within((clientX - box.left) / box.width, width),
      within((clientY - box.top) / box.height, height),
    ];
  }
  pad.onpointerdown = (event) => {
    pad.setPointerCapture(event.pointerId);
    strokes.push([place(event)]);
    draw();
  };
  pad.onpointermove = (event) => {
    if (!pad.hasPointerCapture(event.pointerId)) return;
    const [x, y] = place(event);
    const [lastX, lastY] = strokes.at(-1).at(-1);
    if (Math.hypot(x - lastX, y - lastY) >= LEAST_STEP) strokes.at(-1).push([x, y]);
    draw();
  };
  pad.onlostpointercapture = () => onChange(strokes);
  function clear() {
    strokes = [];
    draw();
    return onChange(strokes);
  }
  draw();
  return h(
    "div.field",
    h("div.spread", h("span", words), button(say("signature.clear"), clear, ["quiet", "small"])),
    pad,
  );
}
