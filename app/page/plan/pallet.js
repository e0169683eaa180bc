// A pallet that can be turned, and loaded box by box.

import { byId, counted } from "../dom.js";
import { writeLength } from "../order/values.js";
import { colourOf } from "./pointer.js";
import { facesOf, farFirst, frameOf, viewFrom } from "./projection.js";

const DECK = "#c9a877";
// Of the faces across x, across y and on top.
const SHADES = [0.78, 0.9, 1];
// Sorting takes the square of their number. The boxes before the last so many are drawn as one block for each layer.
const MOST_BOXES = 1500;
const SIZE = 1000;

export function showLoads(plan, order) {
  byId("viewer").hidden = !plan.pallets?.length;
  if (byId("viewer").hidden) return;
  const words = (load, index) => `${index + 1} of ${plan.pallets.length}: ${writeLength(load.height, plan.unit)} ${plan.unit} high`;
  byId("load-number").replaceChildren(...plan.pallets.map((load, index) => new Option(words(load, index), index)));
  byId("load-number").onchange = () => showLoad(plan.pallets[byId("load-number").value], order);
  showLoad(plan.pallets[0], order);
}

// The load's boxes in loading order, each with its place, its line's number and its layer, if it has one.
function boxesOf(load, order) {
  const numbers = new Map(order.boxes.flatMap((line, number) => (line.quantity ? [[line.id, number]] : [])));
  const layered = load.layers.flatMap(({ boxes, z, needs_sheet }, index) => boxes.map((each, turn) => {
    const { length, width, height } = order.boxes[numbers.get(each.box)];
    return { ...each, z, height, length: each.rotated ? width : length, width: each.rotated ? length : width, layer: index + 1, sheet: needs_sheet && !turn };
  }));
  return [...layered, ...(load.placements ?? [])].map((box) => ({ ...box, line: numbers.get(box.box) }));
}

function showLoad(load, order) {
  const boxes = boxesOf(load, order);
  const [step, turn] = [byId("step"), byId("turn")];
  const draw = () => drawLoad(boxes.slice(0, step.valueAsNumber), step.valueAsNumber < boxes.length, load, order);
  const goTo = (count) => {
    step.value = count;
    byId("step-words").textContent = stepWords(boxes, step.valueAsNumber, order);
    draw();
  };
  // From a full pallet, the next step starts the loading again.
  const loaded = () => step.valueAsNumber % boxes.length;
  step.max = boxes.length;
  step.oninput = () => goTo(step.value);
  turn.oninput = draw;
  byId("step-back").onclick = () => goTo(step.valueAsNumber - 1);
  byId("step-on").onclick = () => goTo(loaded() + 1);
  byId("layer-on").hidden = !load.layers.length;
  byId("layer-on").onclick = () => goTo(boxes.findLastIndex((box) => box.layer === boxes[loaded()].layer) + 1);
  turnByDragging(draw);
  goTo(boxes.length);
}

function turnByDragging(draw) {
  const svg = byId("load");
  svg.onpointerdown = (down) => {
    const start = byId("turn").valueAsNumber;
    svg.onpointermove = (move) => {
      if (!move.buttons) return (svg.onpointermove = null);
      const before = byId("turn").value;
      byId("turn").value = ((((start - (move.clientX - down.clientX) / 2 + 180) % 360) + 360) % 360) - 180;
      if (byId("turn").value !== before) draw();
    };
  };
}

function stepWords(boxes, count, order) {
  if (!count) return `The pallet is empty. It takes ${counted(boxes.length, "box")}.`;
  const box = boxes[count - 1];
  const [x, y, z, length, width, height] = ["x", "y", "z", "length", "width", "height"].map((name) => writeLength(box[name], order.unit));
  const level = box.layer ? `in layer ${box.layer}` : box.z ? `${z} up` : "on the deck";
  const place = `${x} from the left, ${y} from the front, ${level}. It lies ${length} across, ${width} deep and ${height} high.`;
  return `${box.sheet ? "First lay a rigid sheet. " : ""}Box ${count} of ${boxes.length}: ${box.box}, ${place}`;
}

function shape(tag, attributes, text = "") {
  const node = document.createElementNS(byId("load").namespaceURI, tag);
  for (const [name, value] of Object.entries(attributes)) if (value !== undefined) node.setAttribute(name, value);
  node.textContent = text;
  return node;
}

const shaded = (colour, shade) => `rgb(${colour.match(/\w\w/g).map((part) => Math.round(parseInt(part, 16) * shade))})`;

// The earlier boxes of a crowded load, as one block for each level that is finished.
function merged(boxes) {
  const recent = boxes.slice(-MOST_BOXES);
  const floor = Math.min(...recent.map((box) => box.z));
  const levels = new Map();
  const single = boxes.slice(0, -MOST_BOXES).filter((box) => {
    if (box.z + box.height > floor) return true;
    const { x, y, length, width, height } = levels.get(box.z) ?? box;
    const [left, front] = [Math.min(x, box.x), Math.min(y, box.y)];
    const sides = { length: Math.max(x + length, box.x + box.length) - left, width: Math.max(y + width, box.y + box.width) - front };
    return !levels.set(box.z, { x: left, y: front, z: box.z, height: Math.max(height, box.height), line: box.line, ...sides });
  });
  return [...levels.values(), ...single, ...recent];
}

function drawLoad(boxes, unfinished, load, { pallet }) {
  const view = viewFrom(byId("turn").valueAsNumber);
  const radius = Math.hypot(pallet.length, pallet.width) / 2 + 1.5 * (pallet.overhang ?? 0);
  const [scale, thickness] = [SIZE / radius, radius / 8];
  const point = (x, y, z) => [(x - pallet.length / 2) * scale, (y - pallet.width / 2) * scale, z * scale];
  const solid = (box) => ({ box, low: point(box.x, box.y, box.z), high: point(box.x + box.length, box.y + box.width, box.z + box.height) });
  const deck = solid({ x: 0, y: 0, z: -thickness, length: pallet.length, width: pallet.width, height: thickness });
  const polygons = [deck, ...farFirst(merged(boxes).map(solid), view)].flatMap((each) => facesOf(each, view).map(({ axis, corners }) => {
    const fill = shaded(each === deck ? DECK : colourOf(each.box.line), SHADES[axis]);
    const latest = unfinished && each.box === boxes.at(-1) ? "latest" : undefined;
    return shape("polygon", { points: corners.flat().map((part) => part.toFixed(1)).join(" "), fill, class: latest, "data-line": each.box.line });
  }));
  const [x, y] = view.at(point(pallet.length / 2, -radius / 4, -thickness));
  const front = shape("text", { x, y: y + SIZE / 25 }, "front");
  byId("load").setAttribute("viewBox", frameOf(1.1 * SIZE, -thickness * scale, load.height * scale).join(" "));
  byId("load").replaceChildren(...(view.eye[1] < 0 ? [...polygons, front] : [front, ...polygons]));
}
