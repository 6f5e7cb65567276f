"use strict";
// Every word from the data is set as text, so none is ever read as markup.
const data = JSON.parse(document.getElementById("data").textContent);
const ground = data.ground;
const byId = (id) => document.getElementById(id);
const folded = (text) => text.normalize("NFD").replace(/\p{M}/gu, "").toLowerCase().trim();
let place = null;

function element(tag, ...children) {
  const made = document.createElement(tag);
  made.append(...children);
  return made;
}

function shape(tag, attributes) {
  const made = document.createElementNS(byId("map").namespaceURI, tag);
  for (const [name, value] of Object.entries(attributes)) made.setAttribute(name, value);
  return made;
}

function zoneShape(zone) {
  if (ground.zones[zone]) return shape("path", { d: ground.zones[zone] });
  const [cx, cy] = ground.middles[zone];
  const r = cx === undefined ? 0 : Math.min(40, 500 / Math.sqrt(ground.zones.length));
  return shape("circle", { cx: cx ?? 0, cy: cy ?? 0, r });
}

function current() {
  const option = data.options[byId("option").value];
  return [option, option.years[Math.min(byId("year").value, option.years.length - 1)]];
}

function table(caption, headings, rows) {
  const cell = (tag, text, scope) => Object.assign(element(tag, text), { scope });
  const line = ([first, ...rest]) =>
    element("tr", cell("th", first, "row"), ...rest.map((text) => element("td", text)));
  const head = element("thead", element("tr", ...headings.map((text) => cell("th", text, "col"))));
  return element("table", element("caption", caption), head, element("tbody", ...rows.map(line)));
}

// A long street runs through several zones, which are told from one end to the other.
function partsOf(zones) {
  if (zones.length < 2 || !ground) return zones.map((zone) => [zone, ""]);
  const along = (axis) => zones.map((zone) => ground.middles[zone][axis]);
  const length = (axis) => Math.max(...along(axis)) - Math.min(...along(axis));
  const axis = length(0) > length(1) ? 0 : 1;
  const ends = axis ? ["North end", "South end"] : ["West end", "East end"];
  const ordered = [...zones].sort((one, other) => ground.middles[one][axis] - ground.middles[other][axis]);
  return ordered.map((zone, at) => [zone, at === 0 ? ends[0] : at === zones.length - 1 ? ends[1] : `Part ${at + 1}`]);
}

function answerFor(option, state) {
  const [name, kind, every] = place;
  const district = kind === "district" && state.districts.find((row) => row[0] === name);
  const verdicts = { "+": "sooner", "-": "later", "=": "no clear change" };
  const rows = district
    ? [[state.trip, ...district.slice(1, 4)], ["Calls in time", ...district.slice(4)]]
    : partsOf(every.filter((zone) => zone < state.after.length)).map(([zone, part]) =>
      [part || state.trip, state.before[zone], state.after[zone], verdicts[state.verdicts[zone]]]);
  if (!rows.length) return element("p", `${name} has no figures for ${state.year || option.name}.`);
  const title = [
    kind === "station" ? `Around ${name}` : name,
    !district && rows.length > 1 && state.trip.toLowerCase(),
    data.options.length > 1 && option.name,
    state.year,
  ].filter(Boolean).join(", ");
  return table(title, ["", state.baseline, "With the plan", "Change"], rows.filter((row) => row[1]));
}

function showAnswer(chosen, state) {
  const each = (option) => answerFor(option, option === chosen ? state : option.years.at(-1));
  byId("answer").replaceChildren(...(place ? data.options.map(each) : []));
}

function showMap(state) {
  const mode = document.querySelector("input[name=map]:checked").value;
  const { classes, legend } = state.maps[mode];
  [...byId("zones").children].forEach((zone, at) => {
    zone.setAttribute("fill", legend[classes[at]]?.[1] ?? "none");
  });
  byId("picked").replaceChildren(...(place ? place[2].map(zoneShape) : []));
  const unit = ground.size[0] / byId("map").clientWidth;
  const size = unit * Math.max(2.5, Math.min(7, byId("map").clientWidth / 22 / Math.sqrt(state.stations.length)));
  const marks = [];
  const names = [];
  const kinds = new Map();
  for (const [name, x, y, before, after] of state.stations) {
    if (mode === "before" && !before) continue;
    const isKept = mode === "before" || before === after;
    const [label, fill] = isKept ? ["Station", "#1d2329"] : after ? ["New station", "#009e73"] : ["Closed station", "#fff"];
    kinds.set(label, fill);
    const stroke = fill === "#fff" ? "#1d2329" : "#fff";
    marks.push(shape("circle", { cx: x, cy: y, r: isKept ? size : 7 * unit, fill, stroke, "stroke-width": isKept ? 1 : 2 }));
    if (isKept) continue;
    const side = x > ground.size[0] / 2 ? -1 : 1;
    const words = shape("text", { x: x + side * 10 * unit, y: y + 4 * unit, "font-size": 12 * unit, "text-anchor": side > 0 ? "start" : "end" });
    words.textContent = name;
    names.push(words);
  }
  byId("marks").replaceChildren(...marks, ...names);
  byId("legend").replaceChildren(...[...legend, ...kinds].map(([label, colour]) => {
    const sample = element("span");
    sample.style.background = colour;
    if (kinds.has(label)) Object.assign(sample.style, { borderRadius: "50%", border: "1px solid" });
    return element("li", sample, label);
  }));
}

function showState(option, state) {
  // The summary below tells the leading option, as it is in its last year.
  const isTold = data.options.length === 1 && option.years.length === 1;
  const cards = state.figures.figures.map(({ value, label, change }) =>
    element("li", element("b", value), ` ${label} `, element("i", change)));
  const orders = data.options.length > 1 ? option.orders : [];
  byId("state").replaceChildren(...(isTold ? [] : [
    Object.assign(element("ul", ...cards), { className: "figures" }),
    Object.assign(element("p", state.figures.note), { className: "note" }),
    element("p", state.losses),
    element("ul", ...orders.map((order) => element("li", order))),
    element("p", orders.length ? option.cost : ""),
  ]));
  const sides = [state.baseline, "With the plan", "Change"];
  const headings = ["District", ...[state.trip, "In time"].flatMap((what) => sides.map((side) => `${what}: ${side.toLowerCase()}`))];
  const title = ["Every district", data.options.length > 1 && option.name, state.year].filter(Boolean).join(", ");
  byId("districts").hidden = !state.districts.length;
  byId("districts").replaceChildren(table(title, headings, state.districts));
}

function show() {
  const [option, state] = current();
  byId("years").hidden = option.years.length < 2;
  byId("year-name").value = state.year;
  byId("year").setAttribute("aria-valuetext", state.year);
  byId("baseline").textContent = state.baseline;
  showAnswer(option, state);
  showState(option, state);
  if (ground) showMap(state);
}

function chooseOption() {
  byId("year").max = data.options[byId("option").value].years.length - 1;
  byId("year").value = byId("year").max;
  show();
}

function pick(chosen) {
  place = chosen;
  show();
}

function search() {
  const wanted = folded(byId("find").value);
  const at = (one) => folded(one[0]).indexOf(wanted);
  const found = wanted ? data.places.filter((one) => at(one) >= 0) : [];
  found.sort((one, other) => at(one) - at(other) || one[0].length - other[0].length);
  byId("matches").replaceChildren(...found.slice(0, 8).map((one) => {
    const button = element("button", `${one[0]} (${one[1]})`);
    button.addEventListener("click", () => pick(one));
    return element("li", button);
  }));
  if (wanted && !found.length) byId("matches").append(element("li", "No place has that name."));
}

if (data.options.length) {
  byId("explore").hidden = false;
  byId("picture").hidden = !ground;
  byId("finder").hidden = !data.places.length;
  byId("options").hidden = data.options.length < 2;
  const kinds = ["street", "district", "station", "zone"].filter((kind) => data.places.some((one) => one[1] === kind));
  byId("find-what").textContent = `Find your ${kinds.slice(0, 2).join(" or ")}`;
  byId("option").append(...data.options.map((option, at) => new Option(option.name, at)));
  if (ground) {
    byId("map").setAttribute("viewBox", `0 0 ${ground.size.join(" ")}`);
    byId("water").setAttribute("d", ground.water);
    byId("roads").setAttribute("d", ground.roads);
    ground.zones.forEach((_, zone) => {
      const drawn = zoneShape(zone);
      drawn.addEventListener("click", () => pick(["The place that you chose", "zone", [zone]]));
      byId("zones").append(drawn);
    });
  }
  byId("option").addEventListener("change", chooseOption);
  byId("year").addEventListener("input", show);
  byId("picture").addEventListener("change", show);
  byId("find").addEventListener("input", search);
  byId("find").addEventListener("keydown", (event) => {
    if (event.key === "Enter") byId("matches").querySelector("button")?.click();
  });
  window.addEventListener("resize", () => ground && showMap(current()[1]));
  chooseOption();
}
