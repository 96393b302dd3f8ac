// Draws a solution. Each kind lists its parts, so that two solutions can show where they differ.
// `draw` gets the picture, all pictures on show (to share their scale), and a test of a part.

const ROUTE_COLOURS = ["#3d6fa8", "#0a7a5a", "#b8860b", "#aa4499", "#2a9db5", "#882255", "#6b7a1f"];
const MAP_SIZE = 560;

const KINDS = {
  map: { noun: "link", parts: (map) => map.lines.flatMap((line) => links(map, line)), draw: drawMap },
  timeline: { noun: "bar", parts: (timeline) => timeline.bars, draw: drawTimeline },
  listing: { noun: "line", parts: (listing) => listing.rows, draw: drawListing },
  text: { noun: "position", parts: (text) => text.words, draw: drawText },
};

function pictureOf(row) {
  if (!(row in data.pictures)) return null;
  const picture = JSON.parse(data.pictures[row]);
  if (picture.kind !== "map") return picture;
  const ground = JSON.parse(data.grounds[picture.ground]);
  const count = ground.places.length;
  const Numbers = count <= 2 ** 8 ? Uint8Array : count <= 2 ** 16 ? Uint16Array : Uint32Array;
  return { ...picture, ...ground, lines: picture.lines.map((line) => [...decoded(line, Numbers)]) };
}

function textOf(row) {
  if (!(row in data.solutions)) return null;
  const words = data.solutions[row].match(/(?:"[^"]*")+|\S+/g) ?? [];
  return { kind: "text", words: words.map((word, at) => [at, word]) };
}

/** A line's steps as pairs of coordinates, the same in either direction. */
function links(map, line) {
  return line.slice(1).map((to, at) => [map.places[line[at]], map.places[to]].sort());
}

/** A function from coordinates to the drawing, and the drawing's size. */
function projection(maps) {
  const places = maps.flatMap((map) => map.places);
  const [[west, east], [south, north]] = [0, 1].map((k) => extent(places.map((place) => place[k])));
  const squeeze = maps[0].geographic ? Math.cos(((south + north) * Math.PI) / 360) : 1;
  const scale = MAP_SIZE / (Math.max((east - west) * squeeze, north - south) || 1);
  const project = ([x, y]) => [(x - west) * squeeze * scale, (north - y) * scale];
  return [project, ...project([east, south])];
}

function drawMap(map, all, differs) {
  const [project, width, height] = projection(all);
  const stroke = (pairs, tone) => {
    const d = pairs.map(([from, to]) => `M${project(from)}L${project(to)}`).join("");
    return svg("path", { d, style: `stroke: ${tone}` });
  };
  const routes = map.lines.map((line) => links(map, line));
  const tones = map.lines.some((line) => line.length > 2) ? ROUTE_COLOURS : ROUTE_COLOURS.slice(0, 1);
  const lines = differs
    ? [stroke(routes.flat(), "var(--faint)"), stroke(routes.flat().filter(differs), "var(--accent)")]
    : routes.map((route, at) => stroke(route, tones[at % tones.length]));

  const spots = map.places.map(project);
  const style = `stroke-width: ${spots.length > 500 ? 2 : 4}`;
  const dots = svg("path", { class: "places", style, d: spots.map((spot) => `M${spot}h0`).join("") });
  const named = spots.length <= 30;
  const names = (spots.length > 2000 ? [] : map.labels).map((label, at) => {
    const [x, y] = spots[at];
    if (named) return svg("text", { x, y: y - 8, "font-size": 15 }, label);
    return svg("circle", { cx: x, cy: y, r: 6 }, svg("title", {}, label));
  });
  const captions = map.captions.map(([east, north, text]) => {
    const [x, y] = project([east, north]);
    return svg("text", { class: "caption", x, y: y + 22 }, text);
  });
  const [side, top] = named ? [50, 26] : [8, 8];
  const viewBox = `${-side} ${-top} ${width + 2 * side} ${height + top + (captions.length ? 28 : 8)}`;
  const shape = width > 1.6 * height ? "map wide" : "map";
  const attributes = { class: shape, viewBox, role: "img", "aria-label": "A map" };
  return svg("svg", attributes, lines, dots, names, captions);
}

function drawTimeline(timeline, all, differs) {
  const bars = all.flatMap((each) => each.bars);
  const distinct = (k) =>
    [...new Set(bars.map((bar) => bar[k]))].sort(Intl.Collator("en", { numeric: true }).compare);
  const [first, last] = extent(bars.flatMap(([, start, end]) => [start, end]));
  const percent = (time) => (100 * time) / (last - first || 1);
  // Steps of the golden angle keep neighbouring labels' hues apart.
  const hues = new Map(distinct(3).map((label, at) => [label, 210 + 137.5 * at]));
  const tracks = new Map(distinct(0).map((name) => [name, html("div", { class: "track" })]));

  for (const bar of timeline.bars) {
    const [track, start, end, label] = bar;
    const attributes = {
      class: differs && !differs(bar) ? "bar same" : "bar",
      title: `${label || track}: ${shown(start)} to ${shown(end)}`,
      style: `left: ${percent(start - first)}%; width: ${percent(end - start)}%;
              background: hsl(${hues.get(label)} 55% 72%)`,
    };
    tracks.get(track).append(html("div", attributes, html("span", {}, label)));
  }
  const times = ticks(first, last, 6).map((time) =>
    html("span", { style: `left: ${percent(time - first)}%` }, shown(time)),
  );
  return html(
    "div",
    { class: tracks.size > 12 ? "timeline wide long" : "timeline wide" },
    [...tracks].flatMap(([name, track]) => [html("span", {}, name), track]),
    html("span"),
    html("div", { class: "track axis" }, times),
  );
}

function drawListing(listing, _, differs) {
  const line = (cells) =>
    html(
      "tr",
      differs?.(cells) ? { class: "differs" } : {},
      cells.map((cell) => html("td", {}, cell)),
    );
  const head = html(
    "thead",
    {},
    html(
      "tr",
      {},
      listing.header.map((name) => html("th", {}, name)),
    ),
  );
  const body = html("tbody", {}, listing.rows.length ? listing.rows.map(line) : line(["none"]));
  const table = html("table", listing.header.length === 1 ? { class: "flows" } : {}, head, body);
  return html("div", { class: "scrolls", tabindex: 0 }, table);
}

function drawText(text, _, differs) {
  const words = text.words.flatMap((part) => [differs?.(part) ? html("mark", {}, part[1]) : part[1], " "]);
  return html("div", { class: "text", tabindex: 0 }, words);
}

/** Draws one picture, or two of a kind. Returns the elements, and a sentence on what differs. */
function drawPictures(pictures) {
  const { noun, parts, draw } = KINDS[pictures[0].kind];
  if (pictures.length === 1) return [[draw(pictures[0], pictures, null)], ""];
  const tests = pictures.toReversed().map((other) => {
    const theirs = new Set(parts(other).map((part) => JSON.stringify(part)));
    return (part) => !theirs.has(JSON.stringify(part));
  });
  const own = parts(pictures[1]);
  const share = ROUGH.format((100 * own.filter(tests[1]).length) / (own.length || 1));
  const drawings = pictures.map((each, at) => draw(each, pictures, tests[at]));
  return [drawings, `Colour marks what they do not share: ${share}% of the ${noun}s of your choice.`];
}
