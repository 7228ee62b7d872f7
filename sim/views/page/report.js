const current = () => data.protocols[byId("protocol").selectedIndex];
const finalView = fit([data.frame_m]);
const replayView = fit(data.protocols[0]?.instants.map((instant) => instant.positions_m ?? data.frame_m) ?? []);
const edgesOf = ({ edges }) => edges.flatMap((a, i) => (i % 2 ? [] : [[a, edges[i + 1]]]));

// What the chart follows, which is the objective's own measure under to-gateway.
const measure = data.to_gateway
  ? { name: "nodes that reach a gateway", top: data.nodes.length, digits: 0, of: (instant) => components(edgesOf(instant)).toGateway }
  : { name: "path probability", top: 1, digits: 3, of: (instant) => instant.path_probability };
for (const own of data.protocols) for (const instant of own.instants) instant.level = measure.of(instant);

function drawOwn() {
  const own = current(), has = new Set(own.edges.map(String));
  const missed = (data.optimum?.edges ?? []).filter((edge) => !has.has(String(edge)));
  const joining = drawNetwork(byId("own"), finalView, own, missed);
  byId("own-caption").textContent = `${own.name}: ${own.reach}`;
  if (data.optimum) byId("missed").textContent = `Dashed: the ${missed.length} links of the optimum that ${own.name} lacks. The ${joining} in black would join its components.`;
}

// Multiples of 1, 2 or 5 times a power of ten, from 0 to `end`, in at most `most` steps.
function roundTicks(end, most, least = 0) {
  const power = 10 ** Math.floor(Math.log10(end / most));
  const step = Math.max([1, 2, 5, 10].find((factor) => factor * power * most >= end * (1 - 1e-9)) * power, least);
  return Array.from({ length: Math.floor(end / step + 1e-9) + 1 }, (_, index) => +(index * step).toPrecision(12));
}

// A unit is a pixel, so text keeps its size on any screen. The legend flows below the axes.
function drawChart(nowS) {
  const svg = byId("chart"), endS = Math.max(...data.protocols.map((own) => own.instants.at(-1).time_s)) || 1;
  const width = svg.getBoundingClientRect().width, right = width - 20;
  svg.replaceChildren();
  const x = (timeS) => 50 + ((right - 50) * timeS) / endS, y = (value) => 240 - (220 * value) / measure.top;
  for (const value of roundTicks(measure.top, 5, +data.to_gateway)) {
    add(svg, "path", { d: `M50 ${y(value)}H${right}`, stroke: "#e6e6e6" });
    add(svg, "text", { x: 44, y: y(value) + 4, "text-anchor": "end" }, value);
  }
  for (const timeS of roundTicks(endS, Math.min(Math.max(Math.floor(width / 65), 2), 10))) {
    add(svg, "path", { d: `M${x(timeS)} 240v4`, stroke: "#777" });
    add(svg, "text", { class: "tick", x: x(timeS), y: 260, "text-anchor": "middle" }, `${timeS} s`);
  }
  add(svg, "text", { transform: "translate(11 128) rotate(-90)", "text-anchor": "middle" }, measure.name);
  let keyX = 0, keyY = 284;
  const key = (name, drawMark) => {
    const label = add(svg, "text", {}, name), length = 28 + label.getComputedTextLength();
    if (keyX && keyX + length > width) [keyX, keyY] = [0, keyY + 20];
    label.setAttribute("transform", `translate(${keyX + 28} ${keyY + 4})`);
    drawMark(keyX, keyY);
    keyX += length + 18;
    svg.setAttribute("height", keyY + 12);
  };
  const series = (name, points, style) => {
    add(svg, "polyline", { points: points.map(([t, v]) => `${x(t)},${y(v)}`).join(" "), fill: "none", ...style });
    key(name, (left, middle) => add(svg, "path", { d: `M${left} ${middle}h22`, ...style }));
  };
  const level = (column) => data.bounds.flatMap((bound) => (data.bounds.length > 1 ? [bound[0]] : [0, endS]).map((t) => [t, bound[column]]));
  const open = data.bounds.some(([, best, bound]) => bound !== null && bound > best);
  if (open) series("bound", level(2), { stroke: "#000", "stroke-dasharray": "2 3" });
  if (data.optimum) {
    const name = data.bounds[0][2] === null ? `best ${data.optimum.objective}` : open ? "best found" : "optimum";
    series(name, level(1), { stroke: "#000", "stroke-dasharray": "7 4" });
  }
  for (const own of data.protocols) {
    const points = own.instants.map((instant) => [instant.time_s, instant.level]);
    series(own.name, points, { stroke: own.colour, "stroke-width": own === current() ? 2.6 : 1.1 });
  }
  for (const [on, name, shape, fill] of [[false, "failure", "m-5 -4h10l-5 9Z", "#b2182b"], [true, "join", "m-5 4h10l-5 -9Z", "#1b7837"]]) {
    const own = data.switches.filter((each) => each.on === on);
    for (const { time_s, node } of own) {
      if (data.switches.length <= 30) add(svg, "path", { d: `M${x(time_s)} 12V240`, stroke: fill, opacity: 0.3 });
      const mark = add(svg, "path", { class: name, d: `M${x(time_s)} 8${shape}`, fill });
      add(mark, "title", {}, `${data.nodes[node].id}: ${name} at ${time_s} s`);
    }
    if (own.length) key(name, (left, middle) => add(svg, "path", { d: `M${left + 16} ${middle}${shape}`, fill }));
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
  if (own.beams_deg) add(svg, "path", { d: wedge(0, 0, 100, beamDeg, beamwidthDeg(byId("node").selectedIndex)), fill: "none", stroke: "#000" });
}

function drawInstant() {
  const own = current(), instant = own.instants[byId("time").value], node = byId("node").selectedIndex;
  drawNetwork(byId("replay"), replayView, { ...instant, edges: edgesOf(instant), beams_deg: own.beams_deg && instant.beams_deg }, [], node);
  byId("clock").textContent = `${instant.time_s.toFixed(1)} s, ${measure.name} ${instant.level.toFixed(measure.digits)}`;
  drawChart(instant.time_s);
  drawHeard(instant.beams_deg[node]);
}

function drawProtocol() {
  byId("time").max = current().instants.length - 1;
  drawOwn();
  drawInstant();
}

function drawAll() {
  if (data.optimum) drawNetwork(byId("best"), finalView, data.optimum);
  if (data.protocols.length) drawProtocol();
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
  const { status, objective, reach } = data.optimum;
  byId("best-caption").textContent = `${objective}, ${status === "optimal" ? "proven optimum" : "best found (unproven)"}: ${reach}`;
}
if (mostLoad) byId("loads").textContent = `A link's width shows its load, up to ${loadText(mostLoad)}; point at one for its own.`;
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
}
drawAll();
addEventListener("resize", drawAll);
if (data.has_sites || data.nodes.length > 60) {
  enableZoom([[byId("own"), finalView], [byId("best"), finalView], [byId("replay"), replayView]], drawAll);
}
