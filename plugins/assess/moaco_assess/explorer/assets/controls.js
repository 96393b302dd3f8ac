// The inputs: weights and limits, the axes, the landmarks, the pointer and the keys.

const LIMIT_STEPS = 200;

/** A slider and a box for one number. `changed` gets the number, or null if the box is empty. */
function setting(label, sliderAttributes, boxAttributes, toValue, toPosition, changed) {
  const name = boxAttributes["aria-label"];
  const slider = html("input", {
    type: "range",
    min: 0,
    "aria-label": `${name}, slider`,
    ...sliderAttributes,
  });
  const box = html("input", { type: "number", step: "any", ...boxAttributes });
  const read = () => (box.value === "" ? null : box.valueAsNumber);
  slider.oninput = () => {
    box.value = toValue(slider.valueAsNumber) ?? "";
    changed(read());
  };
  box.oninput = () => {
    slider.value = read() === null ? slider.defaultValue : toPosition(read());
    changed(read());
  };
  return html("div", { class: "setting" }, label, slider, box);
}

function weightSetting(objective, changed) {
  const box = { "aria-label": `Weight of ${objective.name}`, min: 0, value: 1, placeholder: 1 };
  return setting("weight", { max: 5, step: 0.1, value: 1 }, box, Number, Number, (weight) => {
    objective.weight = weight ?? 1;
    changed();
  });
}

/** The slider runs from the best value on the front to no limit. */
function limitSetting(objective, changed) {
  const { best, worst, sign } = objective;
  const toValue = (position) => {
    if (position === LIMIT_STEPS) return null;
    if (position === 0 || best === worst) return best;
    const power = 10 ** Math.floor(Math.log10(Math.abs(worst - best) / LIMIT_STEPS));
    const unit = data.whole ? Math.max(power, 1) : power;
    const value = best + ((worst - best) * position) / LIMIT_STEPS;
    return Number((Math.round(value / unit) * unit).toPrecision(15));
  };
  const toPosition = (limit) => LIMIT_STEPS * objective.shortfall(limit);
  const slider = { max: LIMIT_STEPS, value: LIMIT_STEPS };
  const box = { "aria-label": `Limit on ${objective.name}`, class: "limit", placeholder: "no limit" };
  return setting(sign > 0 ? "at most" : "at least", slider, box, toValue, toPosition, (limit) => {
    objective.limit = limit;
    changed();
  });
}

/** Builds the settings afresh, with equal weights and no limits. */
function resetSettings(changed) {
  for (const each of objectives) Object.assign(each, { weight: 1, limit: null });
  const line = (each) =>
    html(
      "div",
      { class: "objective" },
      html("b", {}, each.name),
      weightSetting(each, changed),
      limitSetting(each, changed),
    );
  byId("controls").replaceChildren(...objectives.map(line));
  changed();
}

function addAxisMenu(id, initial, changed) {
  const menu = byId(id);
  menu.append(...objectives.map((each) => html("option", {}, each.name)));
  menu.selectedIndex = initial;
  menu.onchange = () => changed(objectives[menu.selectedIndex]);
}

/** The rows that have a button: each one's row, symbol, name, and the reason to choose it. */
function landmarks() {
  const knee = (row, at) => [
    row,
    "▲ ",
    data.knees.length > 1 ? `Knee ${at + 1}` : "Knee",
    "A knee of the front.",
  ];
  const extreme = (row, k) => [row, "", `Best ${data.objectives[k]}`, `The best in ${data.objectives[k]}.`];
  return [
    [compromise, "◆ ", "Compromise", "The compromise."],
    ...data.knees.map(knee),
    ...data.extremes.map(extreme),
  ];
}

function showLandmarks(within, choose) {
  const buttons = landmarks().map(([row, symbol, name, reason]) => {
    const button = html("button", {}, html("span", { "aria-hidden": true }, symbol), name);
    return Object.assign(button, { disabled: !within.includes(row), onclick: () => choose(row, reason) });
  });
  byId("landmarks").replaceChildren(...buttons);
}

/** A click on a plot chooses the row that `find` gives, and resting on it shows its values. */
function followPointer(canvas, find, choose) {
  const tip = byId("tip");
  canvas.onclick = (event) => {
    const row = find(event.offsetX, event.offsetY);
    if (row !== null) choose(row);
  };
  canvas.onpointerleave = () => (tip.hidden = true);
  canvas.onpointermove = (event) => {
    const row = find(event.offsetX, event.offsetY);
    tip.hidden = row === null;
    if (row === null) return;
    tip.textContent = objectives.map((each, k) => `${each.name}: ${shown(exact(row, k))}`).join("\n");
    tip.style.left = `${Math.min(event.clientX + 14, innerWidth - tip.offsetWidth - 20)}px`;
    tip.style.top = `${event.clientY + 14}px`;
  };
}

/** The row that a key leads to, in the order of the plot's axes, or null for any other key. */
function rowAfterKey(key, { within, chosen, across, up }) {
  const page = Math.ceil(within.length / 20);
  const [objective, steps] =
    {
      ArrowRight: [across, 1],
      ArrowLeft: [across, -1],
      ArrowUp: [up, 1],
      ArrowDown: [up, -1],
      PageDown: [across, page],
      PageUp: [across, -page],
      End: [across, Infinity],
      Home: [across, -Infinity],
    }[key] ?? [];
  if (!objective || !within.length) return null;
  const order = within.toSorted((one, other) => objective.values[one] - objective.values[other]);
  return order[Math.min(Math.max(order.indexOf(chosen) + steps, 0), order.length - 1)];
}
