"use strict";
// Users' text reaches the page only through textContent and Option, never as markup.
const byId = (id) => document.getElementById(id);
const data = JSON.parse(byId("data").textContent);
const GREY = "#8c8c8c";
const finalPlaces = data.nodes.flatMap((node) => [node.x_m, node.y_m]);
const finalOff = data.nodes.flatMap((node, index) => (node.on ? [] : [index]));
const current = () => data.protocols[byId("protocol").selectedIndex];

function add(parent, tag, attributes, text) {
  const element = document.createElementNS(parent.namespaceURI, tag);
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, value);
  if (text !== undefined) element.textContent = text;
  return parent.appendChild(element);
}

function wedge(x, y, radius, centreDeg, widthDeg) {
  const half = Math.min(widthDeg, 359.9) / 2;
  const at = (deg) => `${x + radius * Math.cos((deg * Math.PI) / 180)} ${y - radius * Math.sin((deg * Math.PI) / 180)}`;
  return `M${x} ${y}L${at(centreDeg - half)}A${radius} ${radius} 0 ${+(half > 90)} 0 ${at(centreDeg + half)}Z`;
}

// Fits every one of the flat x, y lists into a view 500 units across.
function fit(lists) {
  const low = [Infinity, Infinity], high = [-Infinity, -Infinity];
  for (const list of lists) list.forEach((value, i) => {
    low[i % 2] = Math.min(low[i % 2], value);
    high[i % 2] = Math.max(high[i % 2], value);
  });
  const scale = 500 / (Math.max(high[0] - low[0], high[1] - low[1]) || 1);
  const [width, height] = [0, 1].map((i) => (high[i] - low[i]) * scale);
  const box = `${width / 2 - 290} -40 580 ${height + 90}`;
  return { box, scale, height, place: (list, n) => [(list[2 * n] - low[0]) * scale, (high[1] - list[2 * n + 1]) * scale] };
}
const finalView = fit([data.frame_m]);
const replayView = fit(data.protocols[0]?.instants.map((instant) => instant.positions_m ?? data.frame_m) ?? []);

// Each node's component, and a colour for each of the largest ones.
function components(edges) {
  const parents = data.nodes.map((_, node) => node);
  const root = (node) => {
    while (parents[node] !== node) node = parents[node] = parents[parents[node]];
    return node;
  };
  for (const [a, b] of edges) parents[root(a)] = root(b);
  const roots = parents.map((_, node) => root(node)), sizes = new Map();
  for (const r of roots) sizes.set(r, (sizes.get(r) ?? 0) + 1);
  const ranked = [...sizes].filter(([, size]) => size > 1).sort((a, b) => b[1] - a[1]).map(([r]) => r);
  return { roots, colours: roots.map((r) => data.colours[ranked.indexOf(r)] ?? GREY) };
}

function drawNetwork(svg, view, { beams_deg, edges, positions_m = finalPlaces, off = finalOff }, missed = [], chosen = -1) {
  svg.replaceChildren();
  svg.setAttribute("viewBox", view.box);
  const { roots, colours } = components(edges);
  const size = Math.min(1, Math.sqrt(50 / data.nodes.length));
  const at = (node) => view.place(positions_m, node);
  const line = ([a, b], style) => add(svg, "path", { d: `M${at(a)}L${at(b)}`, ...style });
  beams_deg?.forEach((beam, node) => {
    const d = wedge(...at(node), 36 * size, beam, data.beamwidth_deg);
    if (!off.includes(node)) add(svg, "path", { class: "beam", d, fill: colours[node], opacity: 0.3 });
  });
  for (const edge of edges) line(edge, { class: "link", stroke: colours[edge[0]], "stroke-width": 1.5 * size });
  const joining = missed.filter(([a, b]) => roots[a] !== roots[b]);
  for (const edge of missed) {
    const stroke = roots[edge[0]] !== roots[edge[1]] ? "#000" : "#bbb";
    line(edge, { class: "missed", stroke, "stroke-width": 1.2 * size, "stroke-dasharray": "5 4" });
  }
  data.nodes.forEach(({ id }, node) => {
    const [cx, cy] = at(node), isOff = off.includes(node), isChosen = node === chosen;
    const style = { fill: isOff ? "#fff" : colours[node], stroke: isChosen || isOff ? "#000" : "none", "stroke-width": 2 };
    const dot = add(svg, "circle", { cx, cy, r: isChosen ? 7 : 5 * size, "data-node": node, ...style });
    add(dot, "title", {}, isOff ? `${id} (off)` : id);
    if (isChosen) add(svg, "text", { x: cx + 10, y: cy - 8 }, id);
  });
  const metres = 10 ** Math.floor(Math.log10(250 / view.scale)), left = parseFloat(view.box) + 12, y = view.height + 42;
  add(svg, "path", { d: `M${left} ${y}h${metres * view.scale}`, stroke: "#333", "stroke-width": 2 });
  add(svg, "text", { x: left, y: y - 5 }, `${metres} m`);
  return joining.length;
}

function drawOwn() {
  const own = current(), has = new Set(own.edges.map(String));
  const missed = (data.optimum?.edges ?? []).filter((edge) => !has.has(String(edge)));
  const joining = drawNetwork(byId("own"), finalView, own, missed);
  byId("own-caption").textContent = `${own.name}: path probability ${own.path_probability.toFixed(3)}`;
  if (data.optimum) byId("missed").textContent = `Dashed: the ${missed.length} links on the right that ${own.name} lacks. The ${joining} in black would join its components.`;
}

function drawChart(nowS) {
  const svg = byId("chart"), endS = Math.max(...data.protocols.map((own) => own.instants.at(-1).time_s)) || 1;
  svg.replaceChildren();
  const x = (timeS) => 55 + (750 * timeS) / endS, y = (value) => 240 - 225 * value;
  for (let step = 0; step <= 4; step++) {
    add(svg, "path", { d: `M55 ${y(step / 4)}H805`, stroke: "#e6e6e6" });
    add(svg, "text", { x: 48, y: y(step / 4) + 4, "text-anchor": "end" }, step / 4);
    add(svg, "text", { x: x((endS * step) / 4), y: 260, "text-anchor": "middle" }, `${+((endS * step) / 4).toPrecision(3)} s`);
  }
  add(svg, "text", { transform: "translate(11 128) rotate(-90)", "text-anchor": "middle" }, "path probability");
  let row = 0;
  const series = (name, points, style) => {
    add(svg, "polyline", { points: points.map(([t, v]) => `${x(t)},${y(v)}`).join(" "), fill: "none", ...style });
    add(svg, "path", { d: `M820 ${20 + 20 * row}h22`, ...style });
    add(svg, "text", { x: 848, y: 24 + 20 * row++ }, name);
  };
  const level = (column) => data.bounds.flatMap((bound) => (data.bounds.length > 1 ? [bound[0]] : [0, endS]).map((t) => [t, bound[column]]));
  const open = data.bounds.some(([, best, bound]) => bound !== null && bound > best);
  if (open) series("bound", level(2), { stroke: "#000", "stroke-dasharray": "2 3" });
  if (data.optimum) {
    const name = data.bounds[0][2] === null ? `best ${data.optimum.objective}` : open ? "best found" : "optimum";
    series(name, level(1), { stroke: "#000", "stroke-dasharray": "7 4" });
  }
  for (const own of data.protocols) {
    const points = own.instants.map((instant) => [instant.time_s, instant.path_probability]);
    series(own.name, points, { stroke: own.colour, "stroke-width": own === current() ? 2.6 : 1.1 });
  }
  add(svg, "path", { d: `M${x(nowS)} 12V244`, stroke: "#555" });
}

function drawHeard(beamDeg) {
  const own = current(), sectors = own.heard[byId("node").selectedIndex], svg = byId("rose");
  const most = Math.max(1, ...sectors.map((sector) => sector[2]));
  svg.replaceChildren();
  add(svg, "circle", { r: 100, fill: "none", stroke: "#ccc" });
  for (const [x, y, deg] of [[114, 4, 0], [0, -106, 90], [-116, 4, 180], [0, 115, 270]]) add(svg, "text", { x, y, "text-anchor": "middle" }, `${deg}°`);
  add(svg, "text", { x: 62, y: -88 }, `${most} sender${most > 1 ? "s" : ""}`);
  byId("heard").replaceChildren();
  for (const [centreDeg, frames, senders, top] of sectors) {
    add(svg, "path", { d: wedge(0, 0, (100 * senders) / most, centreDeg, own.beams_deg ? own.sector_deg : 360), fill: own.colour, stroke: "#fff" });
    const row = add(byId("heard"), "tr", {});
    for (const cell of [own.beams_deg ? `${centreDeg}°` : "all", frames, senders]) add(row, "td", {}, cell);
    add(row, "td", { class: "label wrap" }, top.map((node) => data.nodes[node].id).join(", "));
  }
  if (!sectors.length) add(add(byId("heard"), "tr", {}), "td", { class: "label", colspan: 4 }, "nothing");
  if (own.beams_deg) add(svg, "path", { d: wedge(0, 0, 100, beamDeg, data.beamwidth_deg), fill: "none", stroke: "#000" });
}

function drawInstant() {
  const own = current(), instant = own.instants[byId("time").value], node = byId("node").selectedIndex;
  const edges = instant.edges.flatMap((a, i) => (i % 2 ? [] : [[a, instant.edges[i + 1]]]));
  drawNetwork(byId("replay"), replayView, { ...instant, edges, beams_deg: own.beams_deg && instant.beams_deg }, [], node);
  byId("clock").textContent = `${instant.time_s.toFixed(1)} s, path probability ${instant.path_probability.toFixed(3)}`;
  drawChart(instant.time_s);
  drawHeard(instant.beams_deg[node]);
}

function drawProtocol() {
  byId("time").max = current().instants.length - 1;
  drawOwn();
  drawInstant();
}

let timer = null;
function togglePlay() {
  const slider = byId("time");
  if (timer) timer = clearInterval(timer);
  else {
    if (slider.value === slider.max) slider.value = 0;
    timer = setInterval(() => {
      slider.stepUp();
      drawInstant();
      if (slider.value === slider.max) togglePlay();
    }, Math.min(500, 25000 / slider.max));
  }
  byId("play").textContent = timer ? "Pause" : "Play";
}

if (data.optimum) {
  const { status, objective, path_probability } = data.optimum;
  drawNetwork(byId("best"), finalView, data.optimum);
  byId("best-caption").textContent = `${objective}, ${status === "optimal" ? "proven optimum" : "best found (unproven)"}: path probability ${path_probability.toFixed(3)}`;
}
if (data.protocols.length) {
  for (const { name } of data.protocols) byId("protocol").add(new Option(name));
  for (const { id } of data.nodes) byId("node").add(new Option(id));
  const turning = data.protocols.findIndex((own) => String(own.instants[0].beams_deg) !== String(own.instants.at(-1).beams_deg));
  byId("protocol").selectedIndex = Math.max(turning, 0);
  byId("protocol").onchange = drawProtocol;
  byId("node").onchange = byId("time").oninput = drawInstant;
  byId("play").onclick = togglePlay;
  byId("replay").onpointerdown = ({ target }) => {
    if (target.dataset.node === undefined) return;
    byId("node").selectedIndex = +target.dataset.node;
    drawInstant();
  };
  drawProtocol();
}
