
// The elements of each pane. A program's text only ever becomes text nodes, so it needs no escaping.

const data = JSON.parse(document.getElementById("data").textContent);
const HOUSEKEEPING = /^(JUMP|MOVE|RETAIN|RELEASE|POLL)/;
const compact = new Intl.NumberFormat("en", { notation: "compact" }).format;
const exact = new Intl.NumberFormat("en").format;

function element(tag, className, ...children) {
  const made = Object.assign(document.createElement(tag), { className });
  made.append(...children);
  return made;
}

function span(className, text, title = "") {
  return Object.assign(element("span", className, text), { title });
}

const shapesByClass = new Map();

/** `Point{x,y}` becomes `Point#1`, since a shape's names can fill a card. Tooltips keep the whole text. */
function abridged(text) {
  return text.replace(/(\w+)\{[^{}]*\}/g, (shape, name) => {
    const shapes = shapesByClass.get(name) ?? shapesByClass.set(name, []).get(name);
    return `${name}#${shapes.indexOf(shape) + 1 || shapes.push(shape)}`;
  });
}

function note(reason) {
  return element("div", "reason", ...reason.split("`").map((part, index) => (index % 2 ? element("code", "", part) : part)));
}

function lineOf(code, pc) {
  return data.codes[code].bytecode[pc]?.line;
}

/** Rows with the same `line` or `pc` light up together. */
function linked(row, code, line, pc) {
  row.dataset.line = `${code}:${line}`;
  if (pc !== undefined) row.dataset.pc = `${code}:${pc}`;
  return row;
}

function functionLink(unit, index, total, hottest) {
  const name = data.codes[unit.code].name;
  const share = `${((100 * unit.dispatches) / total).toFixed(1)}%`;
  const link = element("a", unit.revoked ? "revoked" : "", span("text", name, name), span("count", share));
  link.href = `#unit=${index}`;
  link.style.setProperty("--share", unit.dispatches / hottest);
  return link;
}

function sourceRows(code, hottest) {
  const { source } = data.codes[code];
  const indents = source.map(({ text }) => text.search(/\S/)).filter((indent) => indent >= 0);
  const shared = indents.reduce((least, indent) => Math.min(least, indent), Infinity);
  return source.flatMap(({ line, text, cost, reasons }) => {
    const row = element("div", "row", span("number", line, `cost ${exact(cost)}`), span("text", text.slice(shared)));
    row.style.setProperty("--share", cost / hottest);
    const notes = cost >= hottest / 100 ? reasons.map(note) : [];
    return [linked(row, code, line), ...notes];
  });
}

function bytecodeRows(code) {
  return data.codes[code].bytecode.map(({ text, line, count }, pc, all) => {
    const className = line === all[pc - 1]?.line ? "row" : "row starts-line";
    const title = `${text}\nran ${exact(count)} times in tiers 0 and 1`;
    return linked(element("div", className, span("number", pc), span("text", text, title)), code, line, pc);
  });
}

/** The variables of one tree hold one value, and share an underline. */
function contextChips(context) {
  const roots = [...new Set(context.map(({ alias }) => alias).filter(Boolean))];
  return context.map(({ name, type, constant, alias }) => {
    const text = `${name}: ${constant ?? type}${alias ? ` \u2192 ${alias}` : ""}`;
    const chip = span(`variable ${{ "?": "unknown", inline: "unknown", raw: "raw" }[type] ?? ""}`, abridged(text), text);
    const tree = roots.indexOf(alias ?? name);
    chip.classList.toggle("aliased", tree >= 0);
    chip.style.setProperty("--hue", 320 + 100 * tree);
    return chip;
  });
}

function port({ to, kind }, unit) {
  const target = data.blocks[to];
  const owner = target.unit === unit ? "" : `${data.codes[data.units[target.unit].code].name.split(".").pop()} `;
  const made = span("port", `${kind === "exit" ? "else " : ""}${owner}B${target.number}`, `${kind}: ${target.origin}`);
  made.dataset.to = to;
  return made;
}

function instructionRow(block, { op, text, code, pc, count, fused, fallback }, index) {
  const row = element("div", "row", span("text", abridged(text), `${text}\nran ${exact(count)} times after it was generated`));
  row.classList.toggle("fused", fused);
  row.classList.toggle("guard", op.startsWith("GUARD"));
  row.classList.toggle("generic", fallback !== null);
  row.classList.toggle("housekeeping", HOUSEKEEPING.test(op));
  row.append(...block.edges.filter((edge) => edge.instruction === index).map((edge) => port(edge, block.unit)));
  return linked(row, code, lineOf(code, pc), pc);
}

function blockCard(block) {
  const line = lineOf(block.code, block.pc);
  const role = { peeled: "peeled iteration", loop: "loop", join: "join", entry: "entry" }[block.kind] ?? block.origin;
  const count = span("count", `\u00d7${compact(block.count)}`, `ran ${exact(block.count)} times`);
  const heading = element("h4", "row", element("b", "", `B${block.number}`), span("text", `${role}, line ${line}`), count);
  const rows = block.instructions.map((instruction, index) => instructionRow(block, instruction, index));
  const context = element("div", "context", ...contextChips(block.context));
  const card = element("div", `block ${block.kind}`, linked(heading, block.code, line, block.pc), context, ...rows);
  card.style.width = `${CARD_WIDTH}px`;
  return { card, rows };
}
