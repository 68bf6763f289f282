// The checks that check_explorer.py appends to a page. They act on it only through events, as a user would.

const failures = [];
const one = (selector) => document.querySelector(selector);
const all = (selector) => [...document.querySelectorAll(selector)];
const visible = (selector) => all(selector).filter((node) => node.checkVisibility({ visibilityProperty: true }));
const rowWith = (pane, text) => all(`${pane} .row`).find((row) => row.textContent.includes(text));
const isLit = (row) => getComputedStyle(row).backgroundColor !== "rgba(0, 0, 0, 0)";
const hover = (node) => node.dispatchEvent(new MouseEvent("mouseover", { bubbles: true }));

function expect(claim, holds) {
  if (!holds) failures.push(`expected that ${claim}`);
}

function enter(selector, value) {
  one(selector).value = value;
  one(selector).dispatchEvent(new Event("input"));
}

/** A click would send the event only after this script has ended. */
function follow(link) {
  history.replaceState(null, "", link.hash);
  dispatchEvent(new Event("hashchange"));
}

function choose(name) {
  follow(all("#functions a").find((link) => link.firstChild.textContent === name));
}

function cardsOverlap() {
  const boxes = all(".block").map((card) => card.getBoundingClientRect());
  const meet = (a, b) => a.left < b.right && b.left < a.right && a.top < b.bottom && b.top < a.bottom;
  return boxes.some((box, index) => boxes.slice(index + 1).some((other) => meet(box, other)));
}

function ladder() {
  choose("f");
  expect("there is a rung, and there are stubs", one(".block.rung") && one(".port.stub"));
  expect("the rung shows its aliases", one(".block.rung .aliased"));
  hover(rowWith("#graph", "ADD_INT"));
  expect("an instruction lights its source", isLit(rowWith("#source", "return")) && !isLit(rowWith("#source", "def")));
  expect("an instruction lights its bytecode", isLit(rowWith("#bytecode", "BINARY_OP")));
  rowWith("#source", "return").click();
  hover(one("h1"));
  expect("a click keeps a line's instructions lit", isLit(rowWith("#graph", "ADD_FLOAT")));

  enter("#step", 0);
  expect("the replay starts empty", visible(".block").length === 0);
  one("#next").click();
  expect("the rung starts as a stub", visible(".block").length === 1 && !one(".port.rung"));
  while (!visible(".block.rung").length && one("#step").value !== one("#step").max) one("#next").click();
  expect("the jump to a new rung still goes through its stub", visible(".edge.pending").length === 1);
  one("#next").click();
  expect("the jump is then rewritten", !one(".edge.pending") && one("#event").textContent.includes("rewrote"));
}

function slowSpots() {
  const shares = all("#functions .count").map((count) => parseFloat(count.textContent));
  expect("functions are in order of heat", shares.every((share, index) => index === 0 || share <= shares[index - 1]));
  choose("mean");
  expect("the first iteration is peeled", one(".block.peeled") && one(".block.loop") && one(".edge.back"));
  expect("the source has its explanation", all(".reason").some((note) => note.textContent.includes("first pass")));
  follow(one("#functions a.revoked"));
  expect("revoked code says so", one("#graph.revoked") && one("#summary").textContent.includes("`scale` was rebound"));
  enter("#filter", "FIB");
  expect("the filter leaves one function", visible("#functions a").length === 1);
}

function large() {
  for (const link of all("#functions a").slice(0, 15)) {
    follow(link);
    if (!one("#cold").checked) one("#cold").click();
    expect(`the blocks of ${link.textContent} are apart`, one(".block") && !cardsOverlap());
  }
}

function markup() {
  expect("markup in a program stays text", !one("img") && document.title === "pyladder explorer");
  expect("names are shown as they are", one("#title").textContent === "<img src=z>" && rowWith("#graph", "<img src=y>"));
}

function empty() {
  expect("an empty page says why", one("#title").textContent.includes("No code"));
}

/** Sets the page up for the picture in the docs. */
function pose() {
  choose("mean");
  one("#viewport").scrollTo(0, 0);
  all(".block.loop .row").find((row) => row.textContent.includes("ADD_FLOAT")).click();
}

function runSuite(suite) {
  addEventListener("error", ({ message }) => failures.push(message));
  try {
    suite();
  } catch (error) {
    failures.push(error.stack);
  }
  document.body.append(Object.assign(document.createElement("pre"), { id: "verdict", textContent: JSON.stringify(failures) }));
}
