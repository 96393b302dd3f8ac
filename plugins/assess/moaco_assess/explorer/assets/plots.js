// The scatter plot and the parallel coordinates. A canvas stays quick with any number of points.

const MAX_LINES = 600;
const REACH = 30; // How near, in pixels, a click must be.

const colour = (name) => getComputedStyle(document.body).getPropertyValue(`--${name}`);

/** A cleared canvas that draws in CSS pixels, and is sharp on any screen. */
class Sheet {
  constructor(canvas) {
    [this.width, this.height] = [canvas.clientWidth, canvas.clientHeight];
    [canvas.width, canvas.height] = [this.width * devicePixelRatio, this.height * devicePixelRatio];
    this.pen = canvas.getContext("2d");
    this.pen.scale(devicePixelRatio, devicePixelRatio);
    this.pen.font = "12px system-ui, sans-serif";
    this.pen.textBaseline = "middle";
  }

  lines(paths, tone, { width = 1, alpha = 1, dashes = [] } = {}) {
    Object.assign(this.pen, { strokeStyle: colour(tone), lineWidth: width, globalAlpha: alpha });
    this.pen.setLineDash(dashes);
    for (const path of paths) {
      this.pen.beginPath();
      for (const [x, y] of path) this.pen.lineTo(x, y);
      this.pen.stroke();
    }
    this.pen.setLineDash([]);
    this.pen.globalAlpha = 1;
  }

  dots(places, tone, radius) {
    this.pen.fillStyle = colour(tone);
    for (const [x, y] of places) {
      if (radius < 1.5) {
        this.pen.fillRect(x - radius, y - radius, 2 * radius, 2 * radius);
      } else {
        this.pen.beginPath();
        this.pen.arc(x, y, radius, 0, 2 * Math.PI);
        this.pen.fill();
      }
    }
  }

  ring([x, y], tone) {
    Object.assign(this.pen, { strokeStyle: colour(tone), lineWidth: 3 });
    this.pen.beginPath();
    this.pen.arc(x, y, 10, 0, 2 * Math.PI);
    this.pen.stroke();
  }

  /** A polygon of these corners around a place. */
  shape([x, y], corners, tone) {
    Object.assign(this.pen, { fillStyle: colour(tone), strokeStyle: "white", lineWidth: 2 });
    this.pen.beginPath();
    for (const [right, down] of corners) this.pen.lineTo(x + right, y + down);
    this.pen.closePath();
    this.pen.stroke();
    this.pen.fill();
  }

  /** Text that is cut short if it is wider than `room`. */
  text(words, x, y, { align = "center", tone = "quiet", room = this.width } = {}) {
    words = words.slice(0, 200);
    while (words.length > 1 && this.widthOf(words) > room) words = `${words.slice(0, -2)}…`;
    Object.assign(this.pen, { textAlign: align, fillStyle: colour(tone) });
    this.pen.fillText(words, x, y);
  }

  widthOf(words) {
    return this.pen.measureText(words).width;
  }
}

const DIAMOND = [
  [0, -7],
  [7, 0],
  [0, 7],
  [-7, 0],
];
const TRIANGLE = [
  [0, -6],
  [6, 5],
  [-6, 5],
];

/** An objective's range with a margin: its ticks, and where a value falls between two pixels. */
function axis(objective, count) {
  const margin = 0.05 * (objective.high - objective.low || Math.abs(objective.low) || 1);
  const [low, high] = [objective.low - margin, objective.high + margin];
  const whole = objective.values.every(Number.isInteger);
  return {
    ticks: ticks(low, high, count).filter((tick) => !whole || Number.isInteger(tick)),
    limits:
      objective.limit !== null && low < objective.limit && objective.limit < high ? [objective.limit] : [],
    between: (start, end) => (value) => start + ((end - start) * (value - low)) / (high - low),
  };
}

/** Draws two objectives. Returns a function that finds the row at a place. */
function drawScatter(canvas, { across, up, within, chosen, kept }) {
  const sheet = new Sheet(canvas);
  const [xAxis, yAxis] = [axis(across, sheet.width / 120), axis(up, 5)];
  const left = 10 + Math.max(16, ...yAxis.ticks.map((tick) => sheet.widthOf(shown(tick))));
  const [right, top, bottom] = [sheet.width - 20, 26, sheet.height - 42];
  const [x, y] = [xAxis.between(left, right), yAxis.between(bottom, top)];
  const place = (row) => [x(across.values[row]), y(up.values[row])];
  const rules = (xs, ys) => [
    ...xs.map((value) => [
      [x(value), top],
      [x(value), bottom],
    ]),
    ...ys.map((value) => [
      [left, y(value)],
      [right, y(value)],
    ]),
  ];

  sheet.lines(rules(xAxis.ticks, yAxis.ticks), "line");
  for (const tick of xAxis.ticks) sheet.text(shown(tick), x(tick), bottom + 12);
  for (const tick of yAxis.ticks) sheet.text(shown(tick), left - 6, y(tick), { align: "right" });
  sheet.text(`${up.name} (${direction(up)})`, 0, 9, { align: "left", tone: "ink" });
  sheet.text(`${across.name} (${direction(across)})`, sheet.width, bottom + 33, {
    align: "right",
    tone: "ink",
  });
  sheet.lines(rules(xAxis.limits, yAxis.limits), "ink", { dashes: [5, 4] });

  const radius = rows.length > 5000 ? 1 : rows.length > 200 ? 2 : 3.5;
  if (within.length < rows.length) sheet.dots(rows.map(place), "faint", radius);
  sheet.dots(within.map(place), "point", radius);
  for (const knee of data.knees) sheet.shape(place(knee), TRIANGLE, "landmark");
  sheet.shape(place(compromise), DIAMOND, "landmark");
  if (kept !== null) sheet.ring(place(kept), "kept");
  sheet.ring(place(chosen), "chosen");

  return (atX, atY) =>
    nearest(within, (row) => Math.hypot(x(across.values[row]) - atX, y(up.values[row]) - atY));
}

/** Draws a line for each row, with the best values at the top. Returns a function as above. */
function drawParallel(canvas, { within, chosen, kept }) {
  const sheet = new Sheet(canvas);
  const [room, top, bottom] = [sheet.width / objectives.length, 42, sheet.height - 24];
  const x = (k) => (k + 0.5) * room;
  const y = (each, value) => top + (bottom - top) * each.shortfall(value);
  const path = (row) => objectives.map((each, k) => [x(k), y(each, each.values[row])]);
  const drawn = thinned(within);

  if (within.length < rows.length) sheet.lines(thinned(rows).map(path), "line");
  sheet.lines(drawn.map(path), "point", { alpha: Math.min(0.7, 2.5 / Math.sqrt(drawn.length)) });
  objectives.forEach((each, k) => {
    sheet.lines(
      [
        [
          [x(k), top],
          [x(k), bottom],
        ],
      ],
      "quiet",
    );
    sheet.text(each.name, x(k), 9, { tone: "ink", room: room - 4 });
    sheet.text(shown(each.best), x(k), top - 14, { room });
    sheet.text(shown(each.worst), x(k), bottom + 15, { room });
    if (each.limit === null) return;
    const level = Math.min(Math.max(y(each, each.limit), top), bottom);
    sheet.lines(
      [
        [
          [x(k) - 10, level],
          [x(k) + 10, level],
        ],
      ],
      "ink",
      { width: 3 },
    );
  });
  sheet.lines([path(compromise)], "landmark", { width: 2, dashes: [5, 4] });
  if (kept !== null) sheet.lines([path(kept)], "kept", { width: 3 });
  sheet.lines([path(chosen)], "chosen", { width: 3 });

  return (atX, atY) => {
    const along = Math.min(Math.max(atX / room - 0.5, 0), objectives.length - 1);
    const k = Math.min(Math.floor(along), objectives.length - 2);
    return nearest(drawn, (row) => {
      const [[, from], [, to]] = path(row).slice(k);
      return Math.abs(from + (to - from) * (along - k) - atY);
    });
  };
}

function thinned(among) {
  const length = Math.min(among.length, MAX_LINES);
  return Array.from({ length }, (_, at) => among[Math.floor((at * among.length) / length)]);
}

function nearest(among, distance) {
  const row = least(among, distance);
  return among.length && distance(row) <= REACH ? row : null;
}
