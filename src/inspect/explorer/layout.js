// Where blocks and edges go. Each block hangs under the one that made it: the hottest child
// continues its parent's column, and the others start to the right, level with their exits.
"use strict";

const CARD_WIDTH = 320;
const COLUMN_GAP = 44;
const ROW_GAP = 26;
const MARGIN = 34;

/** Gives each node, which has `height`, `heat`, `offset` and `parent`, its `x` and `y`. Returns the size of the whole. */
function arrange(nodes) {
  const children = new Map([null, ...nodes].map((node) => [node, []]));
  for (const node of [...nodes].reverse()) {
    children.get(node.parent).push(node);
    if (node.parent) node.parent.heat = Math.max(node.parent.heat, node.heat);
  }
  for (const siblings of children.values()) siblings.sort((a, b) => b.heat - a.heat || b.offset - a.offset);

  const columns = [];
  const pending = [...children.get(null)].reverse();
  while (pending.length) {
    const head = pending.pop();
    const chain = [];
    for (let node = head; node; node = children.get(node)[0]) chain.push(node);
    const top = head.parent ? head.parent.y + head.offset : ROW_GAP / 2;
    const bottom = chain.reduce((y, node) => y + node.height + ROW_GAP, top);
    let column = head.parent ? head.parent.column + 1 : 0;
    while ((columns[column] ??= []).some(([from, to]) => from < bottom && top < to)) column++;
    columns[column].push([top, bottom]);
    let y = top;
    for (const node of chain) {
      Object.assign(node, { column, y, x: MARGIN + column * (CARD_WIDTH + COLUMN_GAP) });
      y += node.height + ROW_GAP;
      pending.push(...children.get(node).slice(1));
    }
  }
  return {
    width: MARGIN + columns.length * (CARD_WIDTH + COLUMN_GAP),
    height: columns.flat().reduce((lowest, [, bottom]) => Math.max(lowest, bottom), 0),
  };
}

/** An SVG path from the row at `offset` in one node to the heading of another. `lane` keeps parallel edges apart. */
function route(from, offset, to, isLastRow, lane) {
  const [startY, endY] = [from.y + offset, to.y + 11];
  const isNext = to.x === from.x && to.y === from.y + from.height + ROW_GAP;
  if (isNext && isLastRow) return `M${from.x + CARD_WIDTH / 2},${from.y + from.height} V${to.y - 1}`;
  const reach = 12 + 5 * (lane % 4);
  if (to.x === from.x) {
    const [x, side] = to.y <= from.y ? [from.x, -1] : [from.x + CARD_WIDTH, 1];
    return `M${x},${startY} h${side * reach} V${endY} H${x + side}`;
  }
  const side = to.x > from.x ? 1 : -1;
  const [startX, endX] = side > 0 ? [from.x + CARD_WIDTH, to.x - 1] : [from.x, to.x + CARD_WIDTH + 1];
  if (Math.abs(endX - startX) <= COLUMN_GAP) return `M${startX},${startY} h${side * reach} V${endY} H${endX}`;
  return `M${startX},${startY} C${startX + side * 90},${startY} ${endX - side * 90},${endY} ${endX},${endY}`;
}
