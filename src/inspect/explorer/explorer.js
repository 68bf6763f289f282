
// Choosing a function, linking the panes, and replaying the events.

const SVG = "http://www.w3.org/2000/svg";
/** A unit with more blocks than this starts without its cold ones. */
const MANY_BLOCKS = 40;
/** A block is cold if the unit's hottest ran this many times as often. */
const COLD_RATIO = 50;

const byId = (id) => document.getElementById(id);
/** What is shown: a unit, its blocks and events, and the nodes and edges drawn for them. */
let view = null;
let pinned = null;

data.blocks.forEach((block, id) => (block.id = id));
data.units.forEach((unit) => Object.assign(unit, { blocks: [], events: [] }));
data.blocks.filter((block) => block.kind !== "stub").forEach((block) => data.units[block.unit].blocks.push(block));
for (const event of data.events) {
  const step = data.units[event.unit].events.push(event);
  if (event.kind === "generated") data.blocks[event.block].step = step;
  if (event.target !== null) (data.blocks[event.block].rewritten ??= new Map()).set(event.target, step);
}
const byHeat = [...data.units.keys()].sort((a, b) => data.units[b].dispatches - data.units[a].dispatches);

function showOverview() {
  const { instructions, type_checks, blocks } = data.statistics;
  const hottest = data.units[byHeat[0]]?.dispatches || 1;
  const links = byHeat.map((index) => functionLink(data.units[index], index, instructions.tier2 || 1, hottest));
  byId("functions").replaceChildren(...links);
  const totals = { "Tier 1 instructions": instructions.tier1, "Tier 2 dispatches": instructions.tier2, "Type checks": type_checks, Blocks: blocks };
  for (const [name, count] of Object.entries(totals)) {
    byId("totals").append(element("dt", "", name), element("dd", "", compact(count)));
  }
}

function showUnit(index) {
  const unit = data.units[index];
  const { name, file } = data.codes[unit.code];
  view = { index, unit };
  pin(null);
  for (const link of byId("functions").children) link.ariaCurrent = link.hash === `#unit=${index}` ? "true" : null;
  byId("title").textContent = name;
  const facts = [file.split("/").pop(), `blocks: ${unit.blocks.length}`, `dispatches: ${exact(unit.dispatches)}`];
  byId("summary").textContent = [...facts, ...(unit.revoked ? [`revoked: ${unit.revoked.text}`] : [])].join("  \u00b7  ");

  const inlined = unit.blocks.flatMap((block) => block.instructions.map(({ code }) => code));
  const codes = [...new Set([unit.code, ...inlined])];
  const hottest = codes.flatMap((code) => data.codes[code].source).reduce((most, { cost }) => Math.max(most, cost), 1);
  for (const [id, rowsOf] of [["source", (code) => sourceRows(code, hottest)], ["bytecode", bytecodeRows]]) {
    const heading = (code) => (code === unit.code ? [] : [element("h5", "", `inlined: ${data.codes[code].name}`)]);
    byId(id).replaceChildren();
    codes.flatMap((code) => [...heading(code), ...rowsOf(code)]).forEach((row) => byId(id).append(row));
    byId(id).scrollTop = 0;
  }
  byId("cold").checked = unit.blocks.length <= MANY_BLOCKS;
  byId("step").max = unit.events.length;
  byId("step").value = unit.events.length;
  drawGraph();
  const busiest = [...view.nodes.values()].reduce((best, node) => (best?.block.count >= node.block.count ? best : node), null);
  byId("viewport").scrollTo(0, 0);
  busiest?.card.scrollIntoView({ block: "nearest", inline: "nearest" });
}

function drawGraph() {
  const { unit } = view;
  const hottest = unit.blocks.reduce((most, { count }) => Math.max(most, count), 0);
  const shown = unit.blocks.filter(({ count }) => byId("cold").checked || count * COLD_RATIO >= hottest);
  shown.sort((a, b) => a.step - b.step);
  const nodes = new Map(shown.map((block) => [block.id, { block, heat: block.count, ...blockCard(block) }]));
  const canvas = document.createElementNS(SVG, "svg");
  canvas.innerHTML = `<marker id="arrow" viewBox="0 0 8 8" refX="8" refY="4" markerWidth="8" markerHeight="8"
    markerUnits="userSpaceOnUse" orient="auto"><path d="M0,0 8,4 0,8z" fill="context-stroke"/></marker>`;
  byId("graph").replaceChildren(canvas, ...[...nodes.values()].map(({ card }) => card));

  // Everything is measured before anything is moved, so that the browser lays the page out once.
  for (const node of nodes.values()) {
    node.height = node.card.offsetHeight;
    node.offsets = node.rows.map((row) => row.offsetTop + row.offsetHeight / 2 + 1);
    let ancestor = node.block.parent;
    while (ancestor !== null && !nodes.has(ancestor) && data.blocks[ancestor].unit === view.index) {
      ancestor = data.blocks[ancestor].parent;
    }
    node.parent = (node.block.kind !== "entry" && nodes.get(ancestor)) || null;
    const way = node.parent?.block.edges.find(({ to }) => to === node.block.id);
    node.offset = way ? node.parent.offsets[way.instruction] - 11 : 0;
  }
  Object.assign(view, { nodes, size: arrange([...nodes.values()]), edges: [] });
  for (const node of nodes.values()) {
    Object.assign(node.card.style, { left: `${node.x}px`, top: `${node.y}px` });
    node.card.onmouseenter = () => lightEdges(node.block);
    node.card.onmouseleave = () => lightEdges(null);
    node.block.edges.filter(({ to, kind }) => nodes.has(to) && kind !== "call").forEach((edge) => drawEdge(canvas, node, edge));
  }
  zoom();
  replay();
}

function drawEdge(canvas, from, { to, kind, instruction }) {
  const target = view.nodes.get(to);
  const path = canvas.appendChild(document.createElementNS(SVG, "path"));
  const isLastRow = instruction === from.rows.length - 1;
  path.setAttribute("d", route(from, from.offsets[instruction], target, isLastRow, target.block.step));
  path.setAttribute("class", `edge ${kind === "exit" ? target.block.kind : kind}`);
  path.classList.toggle("far", Math.abs(target.column - from.column) > 1);
  path.setAttribute("marker-end", "url(#arrow)");
  view.edges.push({ path, from: from.block, to: target.block });
}

function lightEdges(block) {
  for (const { path, from, to } of view.edges) path.classList.toggle("lit", from === block || to === block);
}

function zoom() {
  const scale = byId("zoom").value / 100;
  byId("graph").style.transform = `scale(${scale})`;
  Object.assign(byId("extent").style, { width: `${view.size.width * scale}px`, height: `${view.size.height * scale}px` });
}

/** Shows the unit as it was after the slider's step. A dashed edge still goes through its stub. */
function replay() {
  const { index, unit, nodes, edges } = view;
  const step = byId("step").valueAsNumber;
  const event = unit.events[step - 1];
  const isReplaying = step < unit.events.length;
  for (const { block, card } of nodes.values()) {
    card.classList.toggle("future", block.step > step);
    card.classList.toggle("current", isReplaying && block.step === step);
  }
  for (const { path, from, to } of edges) {
    const rewritten = from.rewritten?.get(to.id);
    path.classList.toggle("future", Math.max(from.step, to.step) > step);
    path.classList.toggle("pending", rewritten > step);
    path.classList.toggle("current", isReplaying && rewritten === step);
  }
  for (const chip of byId("graph").querySelectorAll(".port")) {
    const target = data.blocks[chip.dataset.to];
    chip.className = `port ${target.unit === index && target.step > step ? "stub" : target.kind}`;
  }
  byId("graph").classList.toggle("revoked", event?.kind === "revoked");
  byId("position").textContent = `step ${step} of ${unit.events.length}`;
  byId("event").textContent = event?.text ?? "nothing has been generated yet";
}

function goToStep(step) {
  byId("step").value = step;
  const event = view.unit.events[byId("step").valueAsNumber - 1];
  replay();
  if (event && event.block !== null) reveal(event.target ?? event.block, "nearest");
}

/** Scrolls to a block, in whichever unit it is, and even if it is cold. */
function reveal(id, alignment) {
  const block = data.blocks[id];
  if (block.kind === "stub") return;
  if (block.unit !== view.index) {
    history.pushState(null, "", `#unit=${block.unit}`);
    showUnit(block.unit);
  }
  if (!view.nodes.has(id)) {
    byId("cold").checked = true;
    drawGraph();
  }
  view.nodes.get(id).card.scrollIntoView({ block: alignment, inline: alignment });
}

function highlight(row) {
  const { line, pc } = (row ?? pinned)?.dataset ?? {};
  const rules = [line && `[data-line="${line}"] { background: #fef9c3; }`, pc && `[data-pc="${pc}"] { background: #fde047; }`];
  byId("links").textContent = rules.filter(Boolean).join("\n");
}

/** Keeps a row's links lit, and brings them into view in the other panes. */
function pin(row) {
  pinned = row;
  highlight(row);
  if (!row) return;
  for (const pane of ["source", "bytecode", "graph"].map(byId).filter((pane) => !pane.contains(row))) {
    const twin = pane.querySelector(`[data-pc="${row.dataset.pc}"]`) ?? pane.querySelector(`[data-line="${row.dataset.line}"]`);
    twin?.scrollIntoView({ block: "center", inline: "nearest" });
  }
}

function followAddress() {
  const wanted = new URLSearchParams(location.hash.slice(1));
  showUnit(byHeat.find((index) => String(index) === wanted.get("unit")) ?? byHeat[0]);
  if (wanted.has("step")) goToStep(Number(wanted.get("step")));
}

function listen() {
  addEventListener("hashchange", followAddress);
  addEventListener("mouseover", ({ target }) => highlight(target.closest("[data-line]")));
  addEventListener("click", ({ target }) => {
    const row = target.closest("[data-line]");
    if (target.matches(".port")) reveal(Number(target.dataset.to), "center");
    else if (row) pin(row === pinned ? null : row);
  });
  byId("filter").oninput = ({ target }) => {
    const wanted = target.value.toLowerCase();
    for (const link of byId("functions").children) link.hidden = !link.firstChild.title.toLowerCase().includes(wanted);
  };
  byId("cold").onchange = drawGraph;
  byId("zoom").oninput = zoom;
  byId("step").oninput = () => goToStep(byId("step").valueAsNumber);
  byId("previous").onclick = () => goToStep(byId("step").valueAsNumber - 1);
  byId("next").onclick = () => goToStep(byId("step").valueAsNumber + 1);
}

showOverview();
if (data.units.length) {
  listen();
  followAddress();
} else {
  byId("title").textContent = "No code reached tier 2";
  byId("summary").textContent = "Run the program for longer, or with a lower --hot.";
}
