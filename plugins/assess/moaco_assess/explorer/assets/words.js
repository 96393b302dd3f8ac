// Numbers, sentences and CSV.

const WHOLE = new Intl.NumberFormat("en");
const REAL = new Intl.NumberFormat("en", { maximumSignificantDigits: 7 });
const ROUGH = new Intl.NumberFormat("en", { maximumSignificantDigits: 2 });

function shown(value) {
  if (typeof value === "bigint" || Number.isSafeInteger(value)) return WHOLE.format(value || 0);
  const plain = Math.abs(value) >= 1e-5 && Math.abs(value) < 1e15;
  return plain ? REAL.format(value) : Number(value.toPrecision(7)).toExponential();
}

const counted = (number, noun) => `${shown(number)} ${noun}${number === 1 ? "" : "s"}`;
const rowName = (row) => `Row ${row + 1}`;
const direction = (objective) => `${objective.sign > 0 ? "lower" : "higher"} is better`;

/** How an objective changes from one row to another, as in "31% lower". */
function change(objective, from, to) {
  const [before, after] = [objective.values[from], objective.values[to]];
  const gap = Math.abs(after - before);
  // A percentage says nothing of a change from zero, or across it.
  const amount = before > 0 && after >= 0 ? `${ROUGH.format((100 * gap) / before)}%` : shown(gap);
  return `${amount} ${after > before ? "higher" : "lower"}`;
}

/** What one row gains over another, and at what price. */
function tradeOff(from, to) {
  const changes = (test) =>
    objectives
      .filter((each) => test(each.costs[to], each.costs[from]))
      .map((each) => `${each.name} ${change(each, from, to)}`)
      .join(", ");
  return { gains: changes((now, was) => now < was), losses: changes((now, was) => now > was) };
}

/** The rows as `moaco pick` prints them. */
function csv(chosen) {
  const line = (row) => [...objectives.map((_, k) => exact(row, k)), data.solutions[row] ?? ""];
  const table = [[...data.objectives, "solution"], ...chosen.map(line)];
  return table.map((values) => `${values.map(csvCell).join(",")}\n`).join("");
}

/** An apostrophe keeps a spreadsheet from taking text for a formula. */
function csvCell(value) {
  let text = String(value);
  const number = /^[+-]?(\d+[.,]?\d*|[.,]\d+)([eE][+-]?\d+)?$/;
  if (/^[=+\-@\t\r]/.test(text) && !number.test(text)) text = `'${text}`;
  return /[",\r\n]/.test(text) ? `"${text.replaceAll('"', '""')}"` : text;
}

/** About `count` round numbers from `low` to `high`. */
function ticks(low, high, count) {
  const rough = (high - low) / count;
  const power = 10 ** Math.floor(Math.log10(rough));
  const step = power * [1, 2, 5, 10].find((factor) => factor * power >= 0.75 * rough);
  const first = Math.ceil(low / step);
  const length = Math.floor(high / step) - first + 1;
  return Array.from({ length }, (_, at) => Number(((first + at) * step).toPrecision(15)));
}
