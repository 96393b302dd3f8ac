// The front, and the rule that picks from it. It must choose the same row as `Result.pick`.

const POWERS_OF_TEN = Array.from({ length: 301 }, (_, power) => Number(`1e${power}`)); // 10 ** n may be inexact.

const data = JSON.parse(document.getElementById("data").textContent);
const cells = decoded(data.points, data.whole ? BigInt64Array : Float64Array);
const rows = Array.from({ length: cells.length / data.objectives.length }, (_, row) => row);

/** A value with every digit, even a whole one beyond 2^53. */
const exact = (row, k) => cells[row * data.objectives.length + k];

const objectives = data.objectives.map((name, k) => {
  const values = new Float64Array(rows.length).map((_, row) => Number(exact(row, k)));
  const [low, high] = extent(values);
  const sign = data.maximise[k] ? -1 : 1;
  const [best, worst] = sign > 0 ? [low, high] : [high, low];
  return {
    name,
    values,
    low,
    high,
    sign,
    best,
    worst,
    costs: values.map((value) => comparable(sign * value)),
    /** 0 for the best value on the front, and 1 for the worst. */
    shortfall: (value) => (sign * (value - best)) / (high - low || 1),
    weight: 1,
    limit: null,
  };
});

function decoded(base64, Numbers) {
  const letters = atob(base64);
  return new Numbers(new Uint8Array(letters.length).map((_, at) => letters.charCodeAt(at)).buffer);
}

function extent(values) {
  let [low, high] = [Infinity, -Infinity];
  for (const value of values) {
    low = Math.min(low, value);
    high = Math.max(high, value);
  }
  return [low, high];
}

/** The first item with the least score. */
function least(items, score) {
  let [found, lowest] = [items[0], Infinity];
  for (const item of items) {
    const own = score(item);
    if (own < lowest) [found, lowest] = [item, own];
  }
  return found;
}

/** A cost as the core compares it: 12 significant digits count, and whole numbers are exact. */
function comparable(cost) {
  if (Number.isInteger(cost)) return cost;
  // What is left when a sum cancels has few bits.
  const bits = () => new BigInt64Array(Float64Array.of(cost).buffer)[0];
  if (Math.abs(cost) < 1e-10 && bits() % 2n ** 36n === 0n) return 0;
  const decimals = Math.min(Math.max(11 - Math.floor(Math.log10(Math.abs(cost))), 0), 300);
  const scale = POWERS_OF_TEN[decimals];
  const nearest = Math.round(cost * scale);
  const tieToOdd = nearest - cost * scale === 0.5 && nearest % 2 !== 0;
  return (tieToOdd ? nearest - 1 : nearest) / scale;
}

const limited = () => objectives.filter((each) => each.limit !== null);

function withinLimits() {
  const bounds = limited().map((each) => [each.costs, comparable(each.sign * each.limit)]);
  return rows.filter((row) => bounds.every(([costs, most]) => costs[row] <= most));
}

/** The row whose largest weighted shortfall is least. */
function pick(among, weightOf = (each) => each.weight) {
  const weighted = (row, each) => weightOf(each) * each.shortfall(each.values[row]);
  return least(among, (row) => objectives.reduce((most, each) => Math.max(most, weighted(row, each)), 0));
}

/** The row that misses the limits least. */
function closest() {
  const bounded = limited();
  const excess = (row, each) => each.shortfall(each.values[row]) - each.shortfall(each.limit);
  return least(rows, (row) => Math.max(...bounded.map((each) => excess(row, each))));
}

const compromise = pick(rows);
