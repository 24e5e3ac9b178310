// Draws the map that html.rs has written as JSON, and lets the reader pan, zoom and hover.
//
// While the view moves, the last drawing is only shifted and scaled, which costs the same for any
// map. Once it rests, the lines in view are drawn afresh, in slices short enough to keep the page
// responsive. A uniform grid finds the line under the pointer.
"use strict";

const element = (id) => document.getElementById(id);
const data = JSON.parse(element("data").textContent);
const [canvas, overlay, tip] = ["map", "overlay", "tip"].map(element);

const REST_MS = 120; // how long the view must rest before it is drawn
const SLICE_MS = 12; // how long to draw before yielding
const BATCH = 500; // the lines in one path
const REACH = 8; // how near the pointer must be, in pixels
const CELLS = 256; // the grid's cells along the longer side

// Line k has the points starts[k] up to starts[k + 1], and the box boxes[4k] to boxes[4k + 3].
const count = data.ends.length / 2;
const starts = new Int32Array(count + 1);
const boxes = new Int32Array(4 * count);
const xs = new Int32Array((data.steps.length - count) / 2);
const ys = new Int32Array(xs.length);
for (let line = 0, read = 0, point = 0, x = 0, y = 0; line < count; line++) {
  let [west, north, east, south] = [Infinity, Infinity, -Infinity, -Infinity];
  for (let left = data.steps[read++]; left > 0; left--, point++) {
    xs[point] = x += data.steps[read++];
    ys[point] = y += data.steps[read++];
    west = Math.min(west, x), east = Math.max(east, x);
    north = Math.min(north, y), south = Math.max(south, y);
  }
  starts[line + 1] = point;
  boxes.set([west, north, east, south], 4 * line);
}

// A place p of the map is at p * scale + offset on the screen.
let view = { scale: 1, x: 0, y: 0 };
let drawn = view;
let wholeScale = 1;
let timer = 0;

// The map goes beside the legend or under it, wherever it is larger.
function showAll() {
  const [width, height] = data.size.map((side) => Math.max(side, 1));
  const { right, bottom } = element("panel").getBoundingClientRect();
  const fit = (left, top) => {
    const scale = 0.92 * Math.min((innerWidth - left) / width, (innerHeight - top) / height);
    return { scale, x: (left + innerWidth - width * scale) / 2, y: (top + innerHeight - height * scale) / 2 };
  };
  const [beside, under] = [fit(right, 0), fit(0, bottom)];
  const whole = beside.scale > under.scale ? beside : under;
  wholeScale = whole.scale;
  move(whole);
}

function zoom(factor, x = innerWidth / 2, y = innerHeight / 2) {
  const scale = Math.min(Math.max(view.scale * factor, wholeScale / 2), Math.max(2, wholeScale));
  const ratio = scale / view.scale;
  move({ scale, x: x + (view.x - x) * ratio, y: y + (view.y - y) * ratio });
}

function pan(dx, dy) {
  move({ ...view, x: view.x + dx, y: view.y + dy });
}

function move(next) {
  view = next;
  placeDrawing();
  showScale();
  highlight(null);
  clearTimeout(timer);
  timer = setTimeout(redraw, REST_MS);
  document.body.dataset.state = "moving";
}

function placeDrawing() {
  const ratio = view.scale / drawn.scale;
  const [x, y] = [view.x - drawn.x * ratio, view.y - drawn.y * ratio];
  canvas.style.transform = `translate(${x}px, ${y}px) scale(${ratio})`;
}

function showScale() {
  const most = (160 * data.ground) / view.scale;
  const power = 10 ** Math.floor(Math.log10(most));
  const length = +(power * ([5, 2].find((digit) => digit * power <= most) ?? 1)).toPrecision(1);
  const metric = length >= 1000 ? `${length / 1000} km` : `${length} m`;
  element("scale").textContent = data.inMetres ? metric : `${length} units`;
  element("scale").style.width = `${(160 * length) / most}px`;
}

// Clears a canvas, gives it the window's size, and returns a context that counts in CSS pixels.
function blank(target) {
  const [width, height] = [innerWidth, innerHeight].map((side) => Math.round(side * devicePixelRatio));
  if (target.width !== width || target.height !== height) Object.assign(target, { width, height });
  const context = target.getContext("2d");
  context.setTransform(devicePixelRatio, 0, 0, devicePixelRatio, 0, 0);
  context.clearRect(0, 0, innerWidth, innerHeight);
  return Object.assign(context, { lineCap: "round", lineJoin: "round" });
}

// Adds a line to the path, without the points that lie within a pixel of the one before.
function trace(context, line) {
  const { scale, x, y } = view;
  const last = starts[line + 1] - 1;
  let pen = starts[line];
  context.moveTo(xs[pen] * scale + x, ys[pen] * scale + y);
  for (let point = pen + 1; point <= last; point++) {
    if (point < last && (Math.abs(xs[point] - xs[pen]) + Math.abs(ys[point] - ys[pen])) * scale < 1) continue;
    pen = point;
    context.lineTo(xs[pen] * scale + x, ys[pen] * scale + y);
  }
}

const onScreen = ([x, y]) => [x * view.scale + view.x, y * view.scale + view.y];
const onMap = (x, y) => [(x - view.x) / view.scale, (y - view.y) / view.scale];

// Lines and dots thicken a little as the reader zooms in.
const growth = () => Math.min(Math.max(view.scale / wholeScale, 1) ** 0.3, 3);

// A snapped point is tied to its `foot` on the street.
function disc(context, { at, foot = at, colour }, radius, ring) {
  const [x, y] = onScreen(at);
  if (x < -radius || y < -radius || x > innerWidth + radius || y > innerHeight + radius) return;
  const [footX, footY] = onScreen(foot);
  if (Math.hypot(footX - x, footY - y) > radius) {
    context.beginPath();
    context.moveTo(x, y);
    context.lineTo(footX, footY);
    Object.assign(context, { strokeStyle: "#222", lineWidth: ring / 2 }).stroke();
  }
  context.beginPath();
  context.arc(x, y, radius, 0, 2 * Math.PI);
  Object.assign(context, { fillStyle: colour, strokeStyle: "#222", lineWidth: ring });
  context.fill();
  context.stroke();
}

// Draws all that is in view, and yields after each batch.
function* paint(context) {
  const [west, north] = onMap(-10, -10);
  const [east, south] = onMap(innerWidth + 10, innerHeight + 10);
  const isInView = (at) => boxes[at] <= east && boxes[at + 2] >= west && boxes[at + 1] <= south && boxes[at + 3] >= north;
  let line = 0;
  for (const { colour, width, lines } of data.strokes) {
    Object.assign(context, { strokeStyle: colour, lineWidth: width * growth() });
    for (const end = line + lines; line < end; yield) {
      context.beginPath();
      for (let left = BATCH; left > 0 && line < end; line++) {
        if (isInView(4 * line)) trace(context, line), left--;
      }
      context.stroke();
    }
  }
  for (const [index, dot] of data.dots.entries()) {
    disc(context, dot, data.dotRadius * growth(), data.dotRadius / 5);
    if (index % BATCH === 0) yield;
  }
  const radius = Math.min(data.markRadius * growth(), 6);
  for (const [index, mark] of data.marks.entries()) {
    disc(context, mark, radius, radius / 3);
    if (index % BATCH === 0) yield;
  }
  Object.assign(context, { font: "13px system-ui, sans-serif", fillStyle: "black", strokeStyle: "white", lineWidth: 4 });
  for (const { at, text } of data.marks.filter((mark) => mark.text)) {
    const [x, y] = onScreen(at);
    context.strokeText(text, x + 10, y + 4);
    context.fillText(text, x + 10, y + 4);
  }
}

// The new drawing is made out of sight, so that the old one stays until it is whole.
const spare = document.createElement("canvas");
spare.getContext("2d", { willReadFrequently: true });

function redraw() {
  const painting = paint(blank(spare));
  (function slice() {
    const deadline = performance.now() + SLICE_MS;
    while (!painting.next().done) {
      // Reading a pixel makes the browser do the batch now, so that the clock sees it.
      spare.getContext("2d").getImageData(0, 0, 1, 1);
      if (performance.now() > deadline) return void (timer = setTimeout(slice));
    }
    blank(canvas).drawImage(spare, 0, 0, innerWidth, innerHeight);
    drawn = view;
    placeDrawing();
    document.body.dataset.state = "drawn";
  })();
}

// For each cell of the grid, the lines that pass through it.
const cellSide = Math.max(...data.size, 1) / CELLS;
const cellOf = (at) => Math.min(Math.max(Math.floor(at / cellSide), 0), CELLS - 1);
const grid = Array.from({ length: CELLS * CELLS }, () => []);
for (let line = 0; line < count; line++) {
  for (let point = starts[line]; point + 1 < starts[line + 1]; point++) {
    const [dx, dy] = [xs[point + 1] - xs[point], ys[point + 1] - ys[point]];
    const steps = Math.ceil((Math.abs(dx) + Math.abs(dy) + 1) / cellSide);
    for (let step = 0; step <= steps; step++) {
      const cell = grid[cellOf(ys[point] + (dy * step) / steps) * CELLS + cellOf(xs[point] + (dx * step) / steps)];
      if (cell.at(-1) !== line) cell.push(line);
    }
  }
}

function distanceToLine(line, x, y) {
  let least = Infinity;
  for (let point = starts[line]; point + 1 < starts[line + 1]; point++) {
    const [dx, dy] = [xs[point + 1] - xs[point], ys[point + 1] - ys[point]];
    const [px, py] = [x - xs[point], y - ys[point]];
    const share = Math.min(Math.max((px * dx + py * dy) / (dx * dx + dy * dy) || 0, 0), 1);
    least = Math.min(least, (px - share * dx) ** 2 + (py - share * dy) ** 2);
  }
  return Math.sqrt(least);
}

// What is under the pointer: a mark, else a dot, else a line with the end that is nearer.
function pick(screenX, screenY) {
  const [x, y] = onMap(screenX, screenY);
  const reach = REACH / view.scale;
  let [best, least] = [null, reach];
  for (const discs of [data.marks, data.dots]) {
    for (const { at, vertex } of discs) {
      const distance = Math.hypot(at[0] - x, at[1] - y);
      if (distance <= least) [best, least] = [{ at, vertex }, distance];
    }
    if (best) return best;
  }
  // A line may only clip a cell that it is not listed in, so the search goes one cell further.
  const wider = reach + cellSide;
  for (let row = cellOf(y - wider); row <= cellOf(y + wider); row++) {
    for (let column = cellOf(x - wider); column <= cellOf(x + wider); column++) {
      for (const line of grid[row * CELLS + column]) {
        const distance = distanceToLine(line, x, y);
        if (distance <= least) [best, least] = [{ line }, distance];
      }
    }
  }
  if (!best) return null;
  const ends = [starts[best.line], starts[best.line + 1] - 1].map((point) => [xs[point], ys[point]]);
  const [first, last] = ends.map((end) => Math.hypot(end[0] - x, end[1] - y));
  const end = Number(last < first);
  return { ...best, at: ends[end], vertex: data.ends[2 * best.line + end] };
}

// The values in `table` of the vertex or the line `owner`, a row of text each.
function values(table, owner) {
  const owners = table.lines ?? table.vertices;
  const texts = [];
  for (let row = owners.indexOf(owner); row >= 0; row = owners.indexOf(owner, row + 1)) {
    const isOneOfTwo = table.lines && owners.indexOf(owner) !== owners.lastIndexOf(owner);
    const direction = isOneOfTwo ? ` from ${data.labels[table.sources[row]]}` : "";
    for (const column of table.columns) {
      const cell = (column.rows ??= column.cells.split("\n"))[row];
      const text = column.unit && isFinite(cell) ? `${+(+cell).toFixed(1)}${column.unit}` : cell;
      if (cell) texts.push(`${column.name}${direction}: ${text}`);
    }
  }
  return texts;
}

function describe({ line, vertex }) {
  const texts = [];
  if (line !== undefined) {
    const feature = data.features[line];
    if (feature === null) {
      texts.push([0, 1].map((end) => data.labels[data.ends[2 * line + end]]).join(" – "));
    } else {
      const length = `${data.lengths[line]}${data.inMetres ? " m" : ""}`;
      texts.push(data.names[feature] || "unnamed street", `street_id: ${data.ids[feature]}`, `length: ${length}`);
    }
    const own = data.tables.filter((table) => table.lines).flatMap((table) => values(table, line));
    if (own.length) return [...texts, ...own];
  }
  const own = data.tables.filter((table) => table.vertices).flatMap((table) => values(table, vertex));
  if (line === undefined) return [data.labels[vertex], ...own];
  return own.length ? [...texts, `at vertex ${data.labels[vertex]}`, ...own] : texts;
}

function highlight(found, x, y) {
  if (!found && tip.hidden) return;
  const context = blank(overlay);
  tip.hidden = !found;
  if (!found) return;
  if (found.line !== undefined) {
    context.beginPath();
    trace(context, found.line);
    Object.assign(context, { strokeStyle: "black", lineWidth: 3 + growth() }).stroke();
  }
  disc(context, { at: found.at, colour: "white" }, 4, 2);
  tip.textContent = describe(found).join("\n");
  tip.style.left = tip.style.top = 0;
  const beside = (at, size, room) => `${Math.max(at + size + 20 < room ? at + 14 : at - size - 14, 0)}px`;
  Object.assign(tip.style, { left: beside(x, tip.offsetWidth, innerWidth), top: beside(y, tip.offsetHeight, innerHeight) });
}

// One pointer drags the map, and two pinch it.
const pointers = new Map();
overlay.onpointerdown = (event) => {
  overlay.setPointerCapture(event.pointerId);
  pointers.set(event.pointerId, event);
  highlight(pick(event.x, event.y), event.x, event.y);
};
overlay.onpointerup = overlay.onpointercancel = (event) => pointers.delete(event.pointerId);
overlay.onpointerleave = (event) => event.pointerType === "mouse" && highlight(null);
overlay.onpointermove = (event) => {
  const before = pointers.get(event.pointerId);
  if (!before) return highlight(pick(event.x, event.y), event.x, event.y);
  const other = [...pointers.values()].find((pointer) => pointer !== before);
  pointers.set(event.pointerId, event);
  if (!other) return pan(event.x - before.x, event.y - before.y);
  const [now, then] = [event, before].map(({ x, y }) => Math.hypot(x - other.x, y - other.y) || 1);
  zoom(now / then, other.x, other.y);
};
overlay.addEventListener("wheel", (event) => {
  event.preventDefault();
  zoom(2 ** (-event.deltaY / (event.deltaMode ? 10 : 300)), event.x, event.y);
}, { passive: false });
overlay.ondblclick = (event) => zoom(2, event.x, event.y);
element("in").onclick = () => zoom(2);
element("out").onclick = () => zoom(0.5);
element("all").onclick = onresize = showAll;
onkeydown = ({ key, ctrlKey, metaKey }) => {
  const step = { ArrowLeft: [80, 0], ArrowRight: [-80, 0], ArrowUp: [0, 80], ArrowDown: [0, -80] }[key];
  const factor = { "+": 2, "=": 2, "-": 0.5 }[key];
  if (step) pan(...step);
  if (factor && !ctrlKey && !metaKey) zoom(factor);
};

document.title = document.querySelector("h1").textContent = data.title;
element("credit").textContent = data.credit;
for (const { colour, text } of data.legend) {
  const [entry, swatch] = ["div", "i"].map((tag) => document.createElement(tag));
  swatch.style.background = colour;
  entry.append(swatch, text);
  element("legend").append(entry);
}
showAll();
clearTimeout(timer);
redraw();
