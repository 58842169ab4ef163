// The section, to scale, with a crack that is only a symbol of the predicted width.

import { figure, fill, svg } from "./dom.js";

const ROOM = { width: 150, height: 150, middle: 140, top: 22 };
const ZIGZAG = [0, 1.6, -1.4, 1.8, -1, 1.2, 0];

export function drawSketch(element, answer) {
  const { cover, bar_diameter: diameter, section_width: width, section_height: height } = answer.case;
  const zoom = Math.min(ROOM.width / width, ROOM.height / height);
  const { middle, top } = ROOM;
  const [left, right, bottom] = [
    middle - (zoom * width) / 2,
    middle + (zoom * width) / 2,
    top + zoom * height,
  ];
  const [barTop, radius] = [top + zoom * cover, (zoom * diameter) / 2];
  const { opening, label } = crackState(answer);
  const rust = Math.min((answer.penetration_at_age_um ?? 0) / 10, 3);
  const size = `${figure(width)} × ${figure(height)} mm`;
  const description = `A ${size} section with a ${figure(diameter)} mm bar under ${figure(cover)} mm of cover. ${label}`;
  const text = (content, x, y, anchor, kind) =>
    svg("text", { x, y, "text-anchor": anchor, class: kind }, content);
  const picture = svg(
    "svg",
    { viewBox: "0 0 280 190", role: "img", "aria-label": description },
    svg("rect", { class: "concrete", x: left, y: top, width: right - left, height: bottom - top, rx: 2 }),
    opening > 0 && crack(barTop, Math.min(1 + 7 * opening, 7)),
    svg("circle", { class: "steel", cx: middle, cy: barTop + radius, r: radius, "stroke-width": rust }),
    svg("path", { class: "measure", d: `M${left - 12} ${top}h8m-4 0V${barTop}m-4 0h8` }),
    svg("path", { class: "measure dotted", d: `M${left} ${barTop}H${middle - 4}` }),
    text(`${figure(cover)} mm`, left - 14, (top + barTop) / 2 + 4, "end"),
    svg("path", { class: "measure dotted", d: `M${middle + radius + 3} ${barTop + radius}H${right + 4}` }),
    text(`Ø ${figure(diameter)} mm`, right + 6, barTop + radius + 4, "start"),
    text(label, middle, top - 8, "middle", "strong"),
    text(opening > 0 ? `${size}; crack not to scale` : size, middle, bottom + 15, "middle"),
  );
  fill(element, picture);
}

function crackState({ age_years: age, width_at_age_mm: width, width_at_age_at_least_mm: bound }) {
  if (age == null) return { opening: 0, label: "Give an age to see the crack" };
  if (width == null) return { opening: bound, label: `Wider than ${figure(bound)} mm` };
  return { opening: width, label: width > 0 ? `${figure(width)} mm wide` : "No crack at the surface" };
}

/** A wedge from the bar to the face, `mouth` pixels wide there. */
function crack(barTop, mouth) {
  const side = (sign) =>
    ZIGZAG.map((shift, k) => {
      const share = k / (ZIGZAG.length - 1);
      return [
        ROOM.middle + shift + (sign * mouth * (0.3 + 0.7 * share)) / 2,
        barTop + share * (ROOM.top - barTop),
      ];
    });
  return svg("polygon", { class: "crack", points: [...side(1), ...side(-1).reverse()].join(" ") });
}
