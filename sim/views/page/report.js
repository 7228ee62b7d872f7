const current = () => data.protocols[byId("protocol").selectedIndex];
const finalView = fit([data.frame_m]);
const replayView = fit(data.protocols[0]?.instants.map((instant) => instant.positions_m ?? data.frame_m) ?? []);
const edgesOf = ({ edges }) => edges.flatMap((a, i) => (i % 2 ? [] : [[a, edges[i + 1]]]));

// What the chart follows, which is the objective's own measure under to-gateway.
const measure = data.to_gateway
  ? { name: "nodes that reach a gateway", top: 4 * Math.ceil(data.nodes.length / 4), digits: 0, of: (instant) => components(edgesOf(instant)).toGateway }
  : { name: "path probability", top: 1, digits: 3, of: (instant) => instant.path_probability };
for (const own of data.protocols) for (const instant of own.instants) instant.level = measure.of(instant);

function drawOwn() {
  const own = current(), has = new Set(own.edges.map(String));
  const missed = (data.optimum?.edges ?? []).filter((edge) => !has.has(String(edge)));
  const joining = drawNetwork(byId("own"), finalView, own, missed);
  byId("own-caption").textContent = `${own.name}: ${own.reach}`;
  if (data.optimum) byId("missed").textContent = `Dashed: the ${missed.length} links on the right that ${own.name} lacks. The ${joining} in black would join its components.`;
}

function drawChart(nowS) {
  const svg = byId("chart"), endS = Math.max(...data.protocols.map((own) => own.instants.at(-1).time_s)) || 1;
  svg.replaceChildren();
  const x = (timeS) => 55 + (750 * timeS) / endS, y = (value) => 240 - (225 * value) / measure.top;
  for (let step = 0; step <= 4; step++) {
    const value = (measure.top * step) / 4;
    add(svg, "path", { d: `M55 ${y(value)}H805`, stroke: "#e6e6e6" });
    add(svg, "text", { x: 48, y: y(value) + 4, "text-anchor": "end" }, value);
    add(svg, "text", { x: x((endS * step) / 4), y: 260, "text-anchor": "middle" }, `${+((endS * step) / 4).toPrecision(3)} s`);
  }
  add(svg, "text", { transform: "translate(11 128) rotate(-90)", "text-anchor": "middle" }, measure.name);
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
    const points = own.instants.map((instant) => [instant.time_s, instant.level]);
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
if (data.has_sites || data.nodes.length > 60) {
  enableZoom([[byId("own"), finalView], [byId("best"), finalView], [byId("replay"), replayView]], drawAll);
}
