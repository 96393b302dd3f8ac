// The chosen solution, alone or beside the one that was kept.

function showChoice({ chosen, kept, within, reason }) {
  const pair = kept !== null && kept !== chosen;
  const sides = pair
    ? [
        [kept, "kept"],
        [chosen, "chosen"],
      ]
    : [[chosen, "chosen"]];
  const invitation = kept === chosen ? " Now choose another, to see them side by side." : "";
  byId("heading").textContent =
    rows.length > 1 ? `Your choice: row ${chosen + 1}` : "The best solution found";
  byId("reason").textContent = rows.length > 1 ? reason + invitation : "";
  byId("compare").textContent = kept === null ? "Compare" : "Stop comparing";
  byId("save").disabled = !within.length;
  byId("trade").hidden = !pair;
  if (pair) showTrade(kept, chosen);
  showValues(sides);
  showSolutions(sides);
}

function showTrade(kept, chosen) {
  const { gains, losses } = tradeOff(kept, chosen);
  byId("trade").replaceChildren(
    `Against row ${kept + 1}: `,
    html("b", { class: "better" }, gains || "no gain"),
    ", at the price of ",
    html("b", { class: "worse" }, losses || "nothing"),
    ".",
  );
}

function showValues(sides) {
  const [[first], [second] = []] = sides;
  const alone = second === undefined;
  const standing = (each) =>
    html("meter", { value: 1 - each.shortfall(each.values[first]), "aria-label": each.name });
  const step = (each) => (each.costs[first] === each.costs[second] ? "same" : change(each, first, second));
  const [title, remark] = !alone ? ["Change", step] : rows.length > 1 ? ["From worst to best", standing] : [];

  const names = sides.map(([row, role]) =>
    html("th", { class: role }, rows.length > 1 ? rowName(row) : "Value"),
  );
  const head = html("tr", {}, html("th", {}, "Objective"), names, title ? html("th", {}, title) : []);
  const lines = objectives.map((each, k) => {
    const values = sides.map(([row]) => html("td", {}, shown(exact(row, k))));
    return html("tr", {}, html("td", {}, each.name), values, remark ? html("td", {}, remark(each)) : []);
  });
  byId("values").replaceChildren(html("thead", {}, head), html("tbody", {}, lines));
}

function showSolutions(sides) {
  const texts = sides.map(([row]) => textOf(row));
  const pictures = sides.map(([row], at) => pictureOf(row) ?? texts[at]);
  const alike = pictures.every((each) => each && each.kind === pictures[0].kind);
  const apart = () => pictures.map((each) => each && drawPictures([each])[0][0]);
  const [drawings, difference] = alike ? drawPictures(pictures) : [apart(), ""];

  const panels = sides.map(([row, role], at) => {
    const panel = html("div", { class: role }, sides.length > 1 ? html("h3", {}, rowName(row)) : []);
    panel.append(drawings[at] ?? `This solution is left out. It is line ${row + 1} of solutions.txt.`);
    if (pictures[at] !== texts[at]) {
      panel.append(
        html(
          "details",
          {},
          html("summary", {}, "As text"),
          html("div", { class: "text" }, data.solutions[row]),
        ),
      );
    }
    return panel;
  });
  byId("difference").textContent = difference;
  byId("solutions").replaceChildren(...panels);
}
