"use strict";
// Users' text reaches the page only through textContent and Option, never as markup.
const byId = (id) => document.getElementById(id);
const data = JSON.parse(byId("data").textContent);
const GREY = "#8c8c8c";
const finalPlaces = data.nodes.flatMap((node) => [node.x_m, node.y_m]);
const finalOff = data.nodes.flatMap((node, index) => (node.on ? [] : [index]));
const gateways = data.nodes.flatMap((node, index) => (node.gateway ? [index] : []));
const beamwidthDeg = (node) => data.nodes[node].main_lobe_deg ?? data.beamwidth_deg;
// In packets a second. All maps draw loads to this one scale.
const mostLoad = [...data.protocols, data.optimum].flatMap((own) => own?.loads ?? []).reduce((most, [, , load]) => Math.max(most, load), 0);
const loadText = (load) => `${+load.toPrecision(3)} packets a second`;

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

// All maps look at one place: `centre`, in metres, or else the middle of their own frame.
const zoom = { factor: 1, centre: null };

// A view 580 units across in which, before any zoom, every one of the flat x, y lists fits.
function fit(lists) {
  const low = [Infinity, Infinity], high = [-Infinity, -Infinity];
  for (const list of lists) list.forEach((value, i) => {
    low[i % 2] = Math.min(low[i % 2], value);
    high[i % 2] = Math.max(high[i % 2], value);
  });
  const whole = 500 / (Math.max(high[0] - low[0], high[1] - low[1]) || 1);
  const height = Math.max((high[1] - low[1]) * whole, 60) + 90;
  const scale = () => whole * zoom.factor, centre = () => zoom.centre ?? [0, 1].map((i) => (low[i] + high[i]) / 2);
  const place = (x, y) => [290 + (x - centre()[0]) * scale(), height / 2 - 5 - (y - centre()[1]) * scale()];
  return { height, scale, centre, place };
}

// Each node's component. Those with a gateway get a colour or, with no gateways, the largest ones.
function components(edges) {
  const parents = data.nodes.map((_, node) => node);
  const root = (node) => {
    while (parents[node] !== node) node = parents[node] = parents[parents[node]];
    return node;
  };
  for (const [a, b] of edges) parents[root(a)] = root(b);
  const roots = parents.map((_, node) => root(node)), sizes = new Map(), fed = new Set(gateways.map(root));
  for (const r of roots) sizes.set(r, (sizes.get(r) ?? 0) + 1);
  const ranked = [...sizes].filter(([r, size]) => (fed.size ? fed.has(r) : size > 1)).sort((a, b) => b[1] - a[1]);
  const palette = new Map(ranked.map(([r], rank) => [r, data.colours[fed.size ? rank % data.colours.length : rank]]));
  const toGateway = roots.filter((r) => fed.has(r)).length - gateways.length;
  return { roots, toGateway, colours: roots.map((r) => palette.get(r) ?? GREY) };
}

function drawObstacles(svg, view) {
  for (const { kind, points_m, loss_db, height_m } of data.obstacles) {
    const d = points_m.map((line) => `M${line.map((point) => view.place(...point)).join("L")}`).join("");
    const colour = data.obstacle_colour;
    const style = kind === "polygon" ? { fill: colour, opacity: 0.4 } : { fill: "none", stroke: colour, "stroke-width": 4 };
    const text = (loss_db === null ? "blocks" : `${loss_db} dB`) + (height_m === null ? "" : `, ${height_m} m high`);
    add(add(svg, "path", { class: "obstacle", d, ...style }), "title", {}, text);
  }
}

// Up to 40 names that cover no other name or node: gateways first, then the nodes with most links.
function drawNames(svg, view, places, edges, radius, chosen) {
  const inside = ([x, y]) => x >= -view.spare && x <= 580 + view.spare && y >= 0 && y <= view.height;
  const ranks = data.nodes.map((node) => (node.gateway ? Infinity : 0));
  for (const node of edges.flat()) ranks[node]++;
  const shown = [...places.keys()].filter((node) => inside(places[node]));
  const dots = shown.map((node) => [places[node][0] - radius, places[node][1] - radius, 2 * radius, 2 * radius]);
  const names = [[552 + view.spare, 0, 20, 28 + 12 * view.text]]; // the north arrow
  for (const node of shown.sort((a, b) => ranks[b] - ranks[a] || a - b).slice(0, 1000)) {
    if (node === chosen || names.length > 40) continue;
    const { id, gateway } = data.nodes[node], [x, y] = places[node], gap = gateway ? 7 : radius + 1;
    const name = id.length > 16 ? `…${id.slice(-15)}` : id, width = 6.2 * view.text * name.length, high = 10 * view.text;
    const clear = ([left, top]) => ([l, t, w, h]) => left >= l + w || left + width <= l || top >= t + h || top + high <= t;
    const spot = [[x + gap, y - gap + 2 - high], [x - gap - width, y - gap + 2 - high], [x + gap, y + gap - 2], [x - gap - width, y + gap - 2]].find(
      (at) => inside(at) && inside([at[0] + width, at[1] + high]) && names.every(clear(at)) && (gateway || dots.every(clear(at))),
    );
    if (!spot) continue;
    names.push([spot[0] - 4, spot[1] - 3, width + 8, high + 6]);
    add(svg, "text", { class: "name", x: spot[0], y: spot[1] + 0.9 * high }, name);
  }
}

function drawScaleAndNorth(svg, view) {
  const metres = 10 ** Math.floor(Math.log10(250 / view.scale())), y = view.height - 8;
  add(svg, "path", { d: `M${12 - view.spare} ${y}h${metres * view.scale()}`, stroke: "#333", "stroke-width": 2 });
  add(svg, "text", { x: 12 - view.spare, y: y - 5 }, metres >= 1000 ? `${metres / 1000} km` : `${metres} m`);
  if (!data.has_sites) return;
  add(svg, "path", { class: "north", d: `M${562 + view.spare} 8l5 16l-5 -4l-5 4Z`, fill: "#333" });
  add(svg, "text", { x: 562 + view.spare, y: 25 + 12 * view.text, "text-anchor": "middle" }, "N");
}

// Returns how many of the `missed` links would join components.
function drawNetwork(svg, view, { beams_deg, edges, loads, positions_m = finalPlaces, off = finalOff }, missed = [], chosen = -1) {
  svg.replaceChildren();
  svg.setAttribute("viewBox", `0 0 580 ${view.height}`);
  const box = svg.getBoundingClientRect(); // a wide element shows more than the view, on either side
  const text = Math.max(520 / (box.width || 520), 1); // on a narrow screen, text shrinks less than the map
  svg.style.setProperty("--text", text);
  view = { ...view, text, spare: Math.max((box.width / box.height) * view.height - 580, 0) / 2 || 0 };
  const { roots, colours } = components(edges);
  const size = Math.min(1, Math.sqrt((50 * zoom.factor) / data.nodes.length)), thickness = Math.max(size, 0.5);
  const places = data.nodes.map((_, node) => view.place(positions_m[2 * node], positions_m[2 * node + 1]));
  const line = ([a, b], style) => add(svg, "path", { d: `M${places[a]}L${places[b]}`, ...style });
  drawObstacles(svg, view);
  beams_deg?.forEach((beam, node) => {
    const d = wedge(...places[node], 36 * size, beam, beamwidthDeg(node));
    if (!off.includes(node)) add(svg, "path", { class: "beam", d, fill: colours[node], opacity: 0.3 });
  });
  const joins = ([a, b]) => roots[a] !== roots[b];
  for (const edge of missed) {
    line(edge, { class: "missed", stroke: joins(edge) ? "#000" : "#bbb", "stroke-width": 1.2 * size, "stroke-dasharray": "5 4" });
  }
  const loadOf = new Map(loads?.map(([a, b, load]) => [`${a},${b}`, load]));
  for (const edge of edges) {
    const load = loadOf.get(String(edge)) ?? 0, width = loads ? 0.6 + (9 * load) / (mostLoad || 1) : 1.5;
    const link = line(edge, { class: "link", stroke: colours[edge[0]], "stroke-width": width * thickness });
    if (loads) add(link, "title", {}, `${edge.map((node) => data.nodes[node].id).join(" – ")}: ${loadText(load)}`);
  }
  for (const node of [...[...places.keys()].filter((each) => !data.nodes[each].gateway), ...gateways]) {
    const [cx, cy] = places[node], { id, gateway } = data.nodes[node], isOff = off.includes(node), isChosen = node === chosen;
    const stroke = isChosen || isOff || gateway ? "#000" : "none";
    const style = { fill: isOff ? "#fff" : colours[node], stroke, "stroke-width": 2, "data-node": node };
    const mark = gateway
      ? add(svg, "rect", { class: "gateway", x: cx - 5, y: cy - 5, width: 10, height: 10, ...style })
      : add(svg, "circle", { cx, cy, r: isChosen ? 7 : 5 * Math.max(size, 0.35), ...style });
    add(mark, "title", {}, isOff ? `${id} (off)` : id);
  }
  if (data.has_sites) drawNames(svg, view, places, edges, 5 * size, chosen);
  if (chosen >= 0) add(svg, "text", { x: places[chosen][0] + 10, y: places[chosen][1] - 8 }, data.nodes[chosen].id);
  drawScaleAndNorth(svg, view);
  return missed.filter(joins).length;
}

// Wires up the buttons, dragging, and the list of nodes, which also scrolls the installation table.
// `maps` are pairs of an element and its view.
function enableZoom(maps, redraw) {
  const set = (factor, centre) => {
    zoom.factor = Math.min(Math.max(factor, 1 / 16), 4096);
    zoom.centre = zoom.factor === 1 ? null : centre;
    document.body.classList.toggle("zoomed", zoom.factor !== 1);
    redraw();
  };
  byId("zoom").hidden = false;
  byId("zoom-in").onclick = () => set(zoom.factor * 2, zoom.centre);
  byId("zoom-out").onclick = () => set(zoom.factor / 2, zoom.centre);
  for (const { id } of data.nodes) byId("find").add(new Option(id));
  byId("find").onchange = () => {
    const node = data.nodes[byId("find").selectedIndex - 1];
    if (!node) return;
    set(Math.max(zoom.factor, data.nodes.length > 200 ? 16 : 2), [node.x_m, node.y_m]);
    const table = document.querySelector("#installation table");
    const row = [...(table?.tBodies[0].rows ?? [])].find(({ cells }) => cells[0].textContent === node.id);
    if (row) table.parentElement.scrollTop = row.offsetTop - table.tHead.offsetHeight;
  };
  for (const [svg, view] of maps) {
    let last = null;
    svg.addEventListener("pointerdown", (event) => (last = event));
    svg.addEventListener("pointermove", (event) => {
      if (event.buttons !== 1) last = null;
      if (!last || zoom.factor === 1) return;
      const metres = 1 / (view.scale() * svg.getScreenCTM().a), [x, y] = view.centre();
      svg.setPointerCapture(event.pointerId);
      set(zoom.factor, [x - (event.clientX - last.clientX) * metres, y + (event.clientY - last.clientY) * metres]);
      last = event;
    });
  }
}
