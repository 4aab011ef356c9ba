"use strict";
const byId = (id) => document.getElementById(id);
const trace = JSON.parse(byId("trace").textContent);
const [drawing, slider] = [byId("drawing"), byId("cycle")];

// In pixels: a letter, a line of text, the padding in a box, and the gaps between boxes.
const [LETTER, LINE, PAD, GAP, ROW_GAP] = [7.9, 16, 6, 22, 34];
const PLAYING_MS = 600;
/** The most cells that the status line names for one event. */
const MOST_NAMED = 12;

const withRole = (...roles) => trace.rows.filter((row) => roles.includes(row.role));
const isSingle = (row) => ["input", "control", "output"].includes(row.role);

/** Adds an SVG element to `parent`. */
function add(parent, tag, attributes, text = "") {
  const element = document.createElementNS("http://www.w3.org/2000/svg", tag);
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, value);
  element.textContent = text;
  return parent.appendChild(element);
}

/** Gives a row the size of its boxes, which must hold its longest texts. */
function measure(row) {
  let letters = Math.max(row.marks.length ? 6 : 0, ...row.labels.map((label) => label.length));
  for (const cells of row.states) {
    for (const state of cells) {
      row.registers.forEach(([name], at) => {
        letters = Math.max(letters, name.length + 1 + state[at].length);
      });
    }
  }
  row.width = letters * LETTER + 2 * PAD;
  row.height = (1 + row.registers.length + (row.marks.length ? 1 : 0)) * LINE + PAD;
  row.boxes = [];
}

/** The drawing as it is built, from the top down. */
class Sheet {
  constructor() {
    drawing.replaceChildren();
    this.svg = add(drawing, "svg", {});
    const head = { id: "head", viewBox: "0 0 6 6", refX: 6, refY: 3, markerWidth: 7, markerHeight: 7 };
    add(add(this.svg, "marker", { ...head, orient: "auto-start-reverse" }), "path", { d: "M0 0L6 3L0 6z" });
    [this.top, this.right] = [2, 0];
  }

  heading(text) {
    add(this.svg, "text", { x: 2, y: this.top + 12, class: "name" }, text);
    this.right = Math.max(this.right, text.length * LETTER);
    this.top += LINE + PAD;
  }

  /** Draws a cell, and returns its edges. */
  box(row, cell, left, top) {
    const group = add(this.svg, "g", { transform: `translate(${left} ${top})` });
    add(group, "rect", { width: row.width, height: row.height, rx: 4 });
    add(group, "text", { x: PAD, y: LINE, class: "label" }, row.labels[cell]);
    const values = row.registers.map(([name], at) => {
      add(group, "text", { x: PAD, y: (at + 2) * LINE, class: "name" }, name);
      return add(group, "text", { x: row.width - PAD, y: (at + 2) * LINE });
    });
    const event = add(group, "text", { x: row.width / 2, y: row.height - PAD, class: "event" });
    const [right, bottom] = [left + row.width, top + row.height];
    const [x, y] = [(left + right) / 2, (top + bottom) / 2];
    this.right = Math.max(this.right, right);
    return (row.boxes[cell] = { group, values, event, left, right, top, bottom, x, y });
  }

  link(d, flow = "right", kind = "") {
    const path = add(this.svg, "path", { d, class: kind });
    if (flow !== "left") path.setAttribute("marker-end", "url(#head)");
    if (flow !== "right") path.setAttribute("marker-start", "url(#head)");
  }

  /** Cells in lines of `across`, each linked to the next. */
  chain(row, across, flow = row.flow) {
    this.heading(row.title);
    row.labels.forEach((_, cell) => {
      const [line, place] = [Math.floor(cell / across), cell % across];
      const top = this.top + line * (row.height + ROW_GAP);
      const [box, before] = [this.box(row, cell, GAP + place * (row.width + GAP), top), row.boxes[cell - 1]];
      if (place > 0) {
        this.link(`M${before.right} ${box.y}H${box.left}`, flow);
      } else if (before) {
        const between = top - ROW_GAP / 2;
        this.link(`M${before.right} ${before.y}h${GAP / 2}V${between}H${GAP / 4}V${box.y}H${box.left}`, flow);
      }
    });
    this.top = row.boxes.at(-1).bottom + ROW_GAP;
  }

  /** A chain folded into a square. The dashed links are the diagonals that the list does not use. */
  torus(row) {
    const side = Math.round(Math.sqrt(row.labels.length));
    this.heading("A row's end reaches the next row by the diagonal, round the torus.");
    this.chain(row, side);
    row.boxes.forEach((box, cell) => {
      const below = (cell + 1) % side > 0 && row.boxes[cell + side + 1];
      if (below) this.link(`M${box.right} ${box.bottom}L${below.left} ${below.top}`, row.flow, "wrap");
    });
  }

  /** The leaves, under the levels of one tree and over those of the other. */
  trees(leaves) {
    const levels = [...withRole("broadcast"), leaves, ...withRole("reduction")];
    const pitch = Math.max(leaves.width + GAP, ...levels.map((level) => (level.width + GAP) / 2));
    this.heading(leaves.title);
    levels.forEach((level, depth) => {
      const span = 2 ** Math.abs(depth - levels.indexOf(leaves));
      level.labels.forEach((_, cell) => {
        const middle = (cell * span + Math.min((cell + 1) * span, leaves.labels.length)) / 2;
        this.box(level, cell, GAP + middle * pitch - level.width / 2, this.top);
      });
      this.top += level.height + ROW_GAP;
      const above = levels[depth - 1]?.boxes ?? [];
      const widens = level.role !== "reduction";
      for (let cell = 0; depth > 0 && cell < Math.max(above.length, level.boxes.length); cell++) {
        const [from, to] = [above[widens ? cell >> 1 : cell], level.boxes[widens ? cell : cell >> 1]];
        this.link(`M${from.x} ${from.bottom}L${to.x} ${to.top}`);
      }
    });
  }

  singles(rows) {
    let left = GAP;
    for (const row of rows) left = this.box(row, 0, left, this.top).right + GAP;
    this.top += Math.max(0, ...rows.map((row) => row.height)) + LINE;
  }
}

function draw() {
  const sheet = new Sheet();
  const fitting = (row) => Math.max(2, Math.floor((drawing.clientWidth - 2 * GAP) / (row.width + GAP)));
  sheet.singles(trace.rows.filter(isSingle));
  withRole("leaves").forEach((row) => sheet.trees(row));
  withRole("torus").forEach((row) => sheet.torus(row));
  withRole("chain", "helper").forEach((row) => sheet.chain(row, fitting(row)));
  sheet.svg.setAttribute("width", sheet.right + GAP);
  sheet.svg.setAttribute("height", sheet.top - ROW_GAP + PAD);
}

/** What a box of one cell shows in a cycle, as one text. */
function token(row, cycle) {
  const texts = row.states[cycle][0].slice(0, row.registers.length).filter((text) => text);
  return texts.length > 1 ? `(${texts})` : texts.join("");
}

/** The cycle in words. */
function describe(cycle) {
  const sentences = [`Cycle ${cycle} of ${trace.cycles - 1}.`];
  const passing = (role, verb) =>
    withRole(role).filter((row) => token(row, cycle)).map((row) => `${verb}: ${token(row, cycle)}.`);
  sentences.push(...passing("input", "In"));
  for (const row of withRole("chain", "torus", "leaves")) {
    for (const [event] of row.marks) {
      const has = (_, cell) => row.states[cycle][cell].includes(event, row.registers.length);
      const cells = row.labels.filter(has);
      const named = cells.length > MOST_NAMED ? `${cells.length} cells` : `cell ${cells.join(", ")}`;
      if (cells.length) sentences.push(`${event[0].toUpperCase()}${event.slice(1)}: ${named}.`);
    }
  }
  return [...sentences, ...passing("output", "Out")].join(" ");
}

function show(wanted) {
  const cycle = Math.max(0, Math.min(trace.cycles - 1, wanted));
  slider.value = cycle;
  for (const row of trace.rows) {
    row.boxes.forEach((box, cell) => {
      const [state, before] = [cycle, Math.max(0, cycle - 1)].map((at) => row.states[at][cell]);
      box.values.forEach((value, at) => {
        value.textContent = state[at];
        value.setAttribute("class", state[at] === before[at] ? "value" : "value changed");
      });
      box.event.textContent = state[row.registers.length] ?? "";
      box.group.setAttribute("class", box.event.textContent);
    });
  }
  byId("status").textContent = describe(cycle);
  const left = (row) => row.states.slice(0, cycle + 1).map((_, at) => token(row, at));
  byId("so-far").textContent = withRole("output").flatMap(left).filter((text) => text).join(" ");
}

let timer = null;
function setPlaying(plays) {
  clearInterval(timer);
  const isAtEnd = () => slider.valueAsNumber === trace.cycles - 1;
  if (plays && isAtEnd()) show(0);
  const tick = () => (isAtEnd() ? setPlaying(false) : show(slider.valueAsNumber + 1));
  timer = plays ? setInterval(tick, PLAYING_MS) : null;
  byId("play").textContent = plays ? "Pause" : "Play";
}

function goTo(cycle) {
  setPlaying(false);
  show(cycle);
}

const actions = {
  first: () => goTo(0),
  back: () => goTo(slider.valueAsNumber - 1),
  play: () => setPlaying(timer === null),
  next: () => goTo(slider.valueAsNumber + 1),
  last: () => goTo(trace.cycles),
};
const KEYS = { Home: "first", ArrowLeft: "back", p: "play", P: "play", ArrowRight: "next", End: "last" };

function onKey(event) {
  const isArrow = event.key.startsWith("Arrow");
  const scrolls = isArrow && event.target === drawing && drawing.scrollWidth > drawing.clientWidth;
  if (!(event.key in KEYS) || scrolls || event.altKey || event.ctrlKey || event.metaKey) return;
  event.preventDefault();
  actions[KEYS[event.key]]();
}

function writeKey() {
  const seen = new Set();
  for (const part of ["registers", "marks"]) {
    for (const [name, meaning] of trace.rows.flatMap((row) => row[part])) {
      if (!meaning || seen.has(name + meaning)) continue;
      seen.add(name + meaning);
      const [term, definition] = ["dt", "dd"].map((tag) => byId("key").appendChild(document.createElement(tag)));
      [term.textContent, term.className, definition.textContent] = [name, part === "marks" ? name : "", meaning];
    }
  }
}

document.title = byId("title").textContent = trace.title.replaceAll("`", "");
byId("output").textContent = trace.output;
byId("so-far").parentElement.hidden = withRole("output").length === 0;
slider.max = trace.cycles - 1;
slider.addEventListener("input", () => goTo(slider.valueAsNumber));
for (const [id, action] of Object.entries(actions)) byId(id).addEventListener("click", action);
document.addEventListener("keydown", onKey);
window.addEventListener("resize", () => {
  draw();
  show(slider.valueAsNumber);
});
trace.rows.forEach(measure);
writeKey();
draw();
show(0);
