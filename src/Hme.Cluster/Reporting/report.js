// A saved plot is black on its own white ground, whatever the page's colours, so that it reads anywhere.
function standalone(plot) {
  const copy = plot.cloneNode(true);
  const ground = document.createElementNS(plot.namespaceURI, "rect");
  for (const side of ["width", "height"]) {
    copy.setAttribute(side, 1.5 * plot.viewBox.baseVal[side]);
    ground.setAttribute(side, "100%");
  }
  ground.setAttribute("fill", "#fff");
  copy.setAttribute("color", "#000");
  copy.querySelector("title").after(ground);
  return new XMLSerializer().serializeToString(copy) + "\n";
}

for (const figure of document.querySelectorAll("figure")) {
  const plot = figure.querySelector("svg");
  const button = document.createElement("button");
  button.textContent = "Save as SVG";
  button.addEventListener("click", () => {
    const link = document.createElement("a");
    link.href = "data:image/svg+xml," + encodeURIComponent(standalone(plot));
    link.download = plot.querySelector("title").textContent.replace(/[^\p{L}\p{N}.]+/gu, "-") + ".svg";
    link.click();
  });
  figure.querySelector("figcaption").append(button);
}

// A readout holds a curve in each <data>: for every count in turn, its probability and the tail beyond it.
for (const readout of document.querySelectorAll(".readout")) {
  const numbers = text => text.trim().split(" ").map(Number);
  const plot = readout.parentElement.querySelector("svg");
  const [first, step] = numbers(readout.dataset.counts);
  const [left, spacing, top, height] = numbers(readout.dataset.place);
  const curves = [...readout.children].map(curve => ({ label: curve.textContent, values: numbers(curve.value) }));
  const cursor = document.createElementNS(plot.namespaceURI, "path");
  cursor.setAttribute("stroke", "currentColor");

  function show(event) {
    const frame = plot.getBoundingClientRect();
    const share = (event.clientX - frame.left) / frame.width;
    const nearest = Math.round((share * plot.viewBox.baseVal.width - left) / spacing);
    const index = Math.max(0, Math.min(nearest, curves[0].values.length / 2 - 1));
    const count = (first + index * step).toLocaleString("en");
    const written = value => (value !== 0 && Math.abs(value) < 1e-4 ? value.toExponential() : value);
    const table = document.createElement("table");
    const rows = curves.map(({ label, values }) => [label, ...values.slice(2 * index, 2 * index + 2).map(written)]);
    for (const cells of [[readout.dataset.species, `exactly ${count}`, `more than ${count}`], ...rows]) {
      const row = table.insertRow();
      for (const cell of cells) row.insertCell().textContent = cell;
    }
    readout.replaceChildren(table);
    readout.classList.toggle("left", share > 0.55);
    readout.hidden = false;
    cursor.setAttribute("d", `M${left + index * spacing} ${top}v${height}`);
    plot.append(cursor);
  }

  plot.addEventListener("pointermove", show);
  plot.addEventListener("pointerdown", show);
  plot.addEventListener("pointerleave", () => {
    readout.hidden = true;
    cursor.remove();
  });
}

addEventListener("beforeprint", () => document.querySelectorAll("details").forEach(fold => (fold.open = true)));
