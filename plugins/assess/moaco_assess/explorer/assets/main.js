// The state of the page, and what changes it.

const view = {
  within: rows,
  chosen: compromise,
  reason: "",
  kept: null, // The row to compare with.
  across: objectives[0],
  up: objectives[1] ?? objectives[0],
};

function drawPlots() {
  if (byId("chooser").hidden) return;
  const plots =
    objectives.length > 2 ? { scatter: drawScatter, parallel: drawParallel } : { scatter: drawScatter };
  for (const [id, draw] of Object.entries(plots)) followPointer(byId(id), draw(byId(id), view), choose);
}

function update(changes) {
  Object.assign(view, changes);
  showChoice(view);
  drawPlots();
}

function choose(chosen, reason = "Chosen on the plot.") {
  update({ chosen, reason });
}

function showStatus(text, warning) {
  Object.assign(byId("status"), { textContent: text, className: warning ? "warning" : "quiet" });
}

/** Chooses anew after a weight or a limit has changed. */
function applySettings() {
  const weights = objectives.map((each) => each.weight);
  if (Math.min(...weights) < 0 || Math.max(...weights) === 0) {
    return showStatus("No weight may be negative, and one must be above 0.", true);
  }
  const within = withinLimits();
  const some =
    within.length > MAX_LINES ? ` ${MAX_LINES} of the ${shown(within.length)} lines are drawn.` : "";
  byId("lines").textContent = `Each line is a solution, and the top of each axis is best.${some}`;
  showLandmarks(within, choose);
  if (!within.length) {
    showStatus("No solution meets the limits. The closest is shown.", true);
    return update({ within, chosen: closest(), reason: "It misses your limits, but comes closest." });
  }
  const limits = limited().length > 0;
  const best = weights.every((weight) => weight === weights[0])
    ? "The best balance"
    : "The best for your weights";
  showStatus(
    limits ? `Within the limits: ${shown(within.length)} of ${counted(rows.length, "solution")}.` : "",
    false,
  );
  update({ within, chosen: pick(within), reason: `${best}${limits ? ", within your limits" : ""}.` });
}

function showRun() {
  const { name, seed, seconds, stopped, proven, violation } = data.run;
  const found = rows.length ? counted(rows.length, "solution") : "No feasible solution";
  const quality = proven
    ? ", proven exact"
    : rows.length > 1
      ? ", none better than another in every objective"
      : "";
  const early = ["interrupted", "terminated", "error"].includes(stopped)
    ? `, stopped early (${stopped})`
    : "";
  document.title = byId("title").textContent = data.title;
  byId("summary").textContent =
    `${found}${quality} · ${name}, seed ${seed}, ${ROUGH.format(seconds)} s${early}`;
  if (rows.length) return;
  const why = data.closest ? `: ${data.closest}` : "";
  byId("nothing").hidden = false;
  byId("nothing").textContent =
    `There is nothing to choose from. The least violation found is ${shown(violation)}${why}.
    Loosen the constraints${proven ? "" : ", or search for longer"}.`;
}

function start() {
  document.querySelector("main").hidden = false;
  byId("chooser").hidden = byId("compare").hidden = rows.length === 1;
  byId("many").hidden = objectives.length < 3;
  byId("knees").hidden = !data.knees.length;
  byId("note").textContent = data.note;
  addAxisMenu("x", 0, (across) => update({ across }));
  addAxisMenu("y", 1, (up) => update({ up }));
  byId("reset").onclick = () => resetSettings(applySettings);
  byId("compare").onclick = () => update({ kept: view.kept === null ? view.chosen : null });
  byId("save").onclick = () => download("choice.csv", csv([view.chosen]));
  byId("scatter").onkeydown = byId("parallel").onkeydown = (event) => {
    const row = event.altKey || event.metaKey ? null : rowAfterKey(event.key, view);
    if (row === null) return;
    event.preventDefault();
    choose(row);
  };
  resetSettings(applySettings);
  let width = byId("scatter").clientWidth;
  new ResizeObserver(([{ target }]) => {
    if (target.clientWidth !== width) drawPlots();
    width = target.clientWidth;
  }).observe(byId("scatter"));
}

showRun();
if (rows.length) start();
