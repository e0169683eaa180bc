// Boxes as seen from above at any angle, in a sequence in which each is painted after those that it hides.
// A box has `low` and `high`, its opposite corners as [x, y, z].

const TILT = (28 * Math.PI) / 180;
const SLACK = 1e-6;

const dot = (one, other) => one[0] * other[0] + one[1] * other[1] + one[2] * other[2];
const cross = ([a, b, c], [d, e, f]) => [b * f - c * e, c * d - a * f, a * e - b * d];
const AXES = [[1, 0, 0], [0, 1, 0], [0, 0, 1]];

// At 0 degrees the viewer stands at the front, where y is least, and then walks round to the right.
export function viewFrom(degrees) {
  const [sin, cos] = [Math.sin((degrees * Math.PI) / 180), Math.cos((degrees * Math.PI) / 180)];
  const eye = [sin * Math.cos(TILT), -cos * Math.cos(TILT), Math.sin(TILT)];
  const right = [cos, sin, 0];
  const down = cross(right, eye);
  return { eye, at: (point) => [dot(point, right), dot(point, down)] };
}

// How far a cylinder about the vertical axis reaches on the screen, as an SVG view box. It is the same at every angle.
export function frameOf(radius, bottom, top) {
  const [above, below] = [top, -bottom].map((height) => height * Math.cos(TILT) + radius * Math.sin(TILT));
  return [-radius, -above, 2 * radius, above + below];
}

// The three faces that the viewer sees, each with its axis and its corners on the screen.
export function facesOf({ low, high }, { eye, at }) {
  return [0, 1, 2].map((axis) => {
    const corner = (along, across) => {
      const point = [...(eye[axis] > 0 ? high : low)];
      point[(axis + 1) % 3] = along[(axis + 1) % 3];
      point[(axis + 2) % 3] = across[(axis + 2) % 3];
      return at(point);
    };
    return { axis, corners: [corner(low, low), corner(high, low), corner(high, high), corner(low, high)] };
  });
}

// A box's outline on the screen is a hexagon. Two overlap unless they lie apart across one of its three directions.
function spansOf({ low, high }, eye) {
  return AXES.map((axis) => {
    const normal = cross(axis, eye);
    const ends = normal.map((part, at) => [part * low[at], part * high[at]]);
    return [Math.min, Math.max].map((pick) => ends.reduce((sum, pair) => sum + pick(...pair), 0));
  });
}

function isBehind(box, other, eye) {
  const before = (one, next, axis) => one.high[axis] <= next.low[axis] + SLACK;
  return [0, 1, 2].some((axis) => Math.abs(eye[axis]) > SLACK && (eye[axis] > 0 ? before(box, other, axis) : before(other, box, axis)));
}

// A depth-first topological sort. Three boxes that hide one another in a ring are painted in some sequence all the same.
export function farFirst(boxes, { eye }) {
  const spans = boxes.map((box) => spansOf(box, eye));
  const overlap = (one, other) => spans[one].every(([from, to], at) => from < spans[other][at][1] - SLACK && spans[other][at][0] < to - SLACK);
  const seen = new Uint8Array(boxes.length);
  const sorted = [];
  const visit = (index) => {
    seen[index] = 1;
    for (let other = 0; other < boxes.length; other++) {
      if (!seen[other] && overlap(index, other) && isBehind(boxes[other], boxes[index], eye)) visit(other);
    }
    sorted.push(boxes[index]);
  };
  boxes.forEach((_, index) => seen[index] || visit(index));
  return sorted;
}
