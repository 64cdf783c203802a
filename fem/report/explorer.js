// The report's field explorer: a contour plot that the reader can zoom into, and point at to read values.
//
// explorer.py packs each stage's mesh and fields into the page. This script unpacks them, evaluates the chosen field
// at every pixel of the view by the six-node triangles' shape functions, and gives that image to Plotly to draw.
// Coordinates are in m. A "box" is [left, right, bottom, top].
//
// Users' names reach the page only through textContent and Option. They never reach Plotly, which reads markup.
"use strict";
(async () => {
  const NO_VALUE = 65535; // the code of a node at which a field has no value, as in explorer.py
  const NODES_PER_CELL = 6; // three corners, and then three mid-side nodes
  const NATURAL_COORDINATES = [[0, 0], [1, 0], [0, 1], [0.5, 0], [0.5, 0.5], [0, 0.5]]; // (r, s) of those nodes
  const SUBTRIANGLES = [[0, 3, 5], [3, 1, 4], [5, 4, 2], [3, 4, 5]]; // four straight triangles that cover a cell
  const ROUND_A_CELL = [0, 3, 1, 4, 2, 5, 0];
  const ON_EDGE = 1e-6; // a pixel this far outside a triangle, in its own coordinates, still counts as inside
  const HATCH_PIXELS = 6; // between the lines that hatch the yielded zone
  const MARGIN = { l: 60, r: 90, t: 30, b: 45 }; // round the axes, in pixels
  const PADDING = 0.07; // round a box that is zoomed to, as a share of its height
  const LEAST_HEIGHT = 240; // of the axes, in pixels
  const GREATEST_HEIGHT = 520;

  const element = (name) => document.getElementById(`explore-${name}`);
  const plot = element("plot");
  const readout = element("readout");
  const data = JSON.parse(element("data").textContent);

  // ---- Unpacking ----

  // Return a promise of the bytes that `text` holds, compressed and in base 64.
  function decompress(text) {
    const bytes = Uint8Array.from(atob(text), (character) => character.charCodeAt(0));
    const stream = new Blob([bytes]).stream().pipeThrough(new DecompressionStream("deflate"));
    return new Response(stream).arrayBuffer();
  }

  const plotlyScript = document.createElement("script");
  plotlyScript.textContent = new TextDecoder().decode(await decompress(element("library").textContent));
  document.head.append(plotlyScript);
  const arrays = await Promise.all(data.arrays.map(decompress));

  // Return a field's value at each node, from its 16-bit codes. It is NaN where the field has no value.
  function nodalValues({ index, offset, step }) {
    const codes = new Uint16Array(arrays[index]);
    return Float64Array.from(codes, (code) => (code === NO_VALUE ? NaN : offset + step * code));
  }

  // Return [xs, ys] of a stage's nodes, each moved by `magnification` times its displacement.
  function nodeCoordinates(stage, magnification) {
    const points = new Float32Array(arrays[stage.points]);
    return stage.movement.map((component, axis) => {
      const position = (moved, node) => stage.origin[axis] + points[2 * node + axis] + magnification * moved;
      return nodalValues(component).map(position);
    });
  }

  const chosenStage = () => data.stages[element("stage").selectedIndex];
  const chosenField = () => chosenStage().fields[element("field").value];

  // Return the plastic strain, in %, above which soil is hatched as yielded: about a hundredth of the colour scale.
  // A limit of zero would not do, because a hardening soil yields a little nearly everywhere.
  function yieldThreshold(stage) {
    const topOfScale = stage.fields.plastic_strain.limits[1];
    return Number((topOfScale / 100).toPrecision(1));
  }

  // ---- Evaluating a field at the pixels ----

  // Return the grid of square pixels that fills the axes and has `box` at its centre. `size` is a pixel's, in m.
  function pixelGrid([left, right, bottom, top]) {
    const columns = Math.max(plot.clientWidth - MARGIN.l - MARGIN.r, 50);
    const rows = plot.clientHeight - MARGIN.t - MARGIN.b;
    const size = Math.max((right - left) / columns, (top - bottom) / rows);
    return { columns, rows, size, left: (left + right - size * columns) / 2, bottom: (bottom + top - size * rows) / 2 };
  }

  // Return, for each pixel, the cell under it (-1 outside the ground) and its natural coordinates (r, s) in that cell.
  function locatePixels([xs, ys], cells, { left, bottom, size, columns, rows }) {
    const cellOfPixel = new Int32Array(columns * rows).fill(-1);
    const natural = new Float32Array(2 * cellOfPixel.length);
    for (let cell = 0; cell < cells.length / NODES_PER_CELL; cell++) {
      for (const corners of SUBTRIANGLES) {
        // The corners are in pixels here, so that pixel (i, j) has its centre at x = i, y = j.
        const nodes = corners.map((corner) => cells[NODES_PER_CELL * cell + corner]);
        const [x0, x1, x2] = nodes.map((node) => (xs[node] - left) / size - 0.5);
        const [y0, y1, y2] = nodes.map((node) => (ys[node] - bottom) / size - 0.5);
        const [natural0, natural1, natural2] = corners.map((corner) => NATURAL_COORDINATES[corner]);
        const twiceArea = (x1 - x0) * (y2 - y0) - (x2 - x0) * (y1 - y0);
        const firstColumn = Math.max(Math.ceil(Math.min(x0, x1, x2)), 0);
        const lastColumn = Math.min(Math.max(x0, x1, x2), columns - 1);
        const firstRow = Math.max(Math.ceil(Math.min(y0, y1, y2)), 0);
        const lastRow = Math.min(Math.max(y0, y1, y2), rows - 1);
        for (let j = firstRow; j <= lastRow; j++) {
          for (let i = firstColumn; i <= lastColumn; i++) {
            // The pixel's barycentric weights on the second and third corners.
            const w1 = ((i - x0) * (y2 - y0) - (x2 - x0) * (j - y0)) / twiceArea;
            const w2 = ((x1 - x0) * (j - y0) - (i - x0) * (y1 - y0)) / twiceArea;
            const isInside = w1 >= -ON_EDGE && w2 >= -ON_EDGE && w1 + w2 <= 1 + ON_EDGE;
            if (!isInside) continue;
            const pixel = j * columns + i;
            cellOfPixel[pixel] = cell;
            for (let k = 0; k < 2; k++) {
              natural[2 * pixel + k] = (1 - w1 - w2) * natural0[k] + w1 * natural1[k] + w2 * natural2[k];
            }
          }
        }
      }
    }
    return { cellOfPixel, natural };
  }

  // Return a field at every pixel, row by row, by quadratic interpolation. It is null where the field has no value.
  function fieldImage(field, cells, { cellOfPixel, natural }, { columns, rows }) {
    const values = nodalValues(field);

    function valueAt(pixel) {
      if (cellOfPixel[pixel] < 0) return null;
      const first = NODES_PER_CELL * cellOfPixel[pixel];
      const r = natural[2 * pixel];
      const s = natural[2 * pixel + 1];
      const t = 1 - r - s;
      const value = values[cells[first]] * t * (2 * t - 1)
        + values[cells[first + 1]] * r * (2 * r - 1)
        + values[cells[first + 2]] * s * (2 * s - 1)
        + values[cells[first + 3]] * 4 * t * r
        + values[cells[first + 4]] * 4 * r * s
        + values[cells[first + 5]] * 4 * s * t;
      return Number.isNaN(value) ? null : value;
    }

    return Array.from({ length: rows }, (_, j) => Array.from({ length: columns }, (_, i) => valueAt(j * columns + i)));
  }

  // ---- Plotly's traces ----

  // Return a trace that shows `image`, with one value for each pixel of the grid.
  function imageTrace(name, image, { left, bottom, size }) {
    const placement = { x0: left + size / 2, dx: size, y0: bottom + size / 2, dy: size };
    return { name, type: "heatmap", z: image, zsmooth: "fast", ...placement };
  }

  // Return the trace of a field, in the same bands of colour as the report's pictures.
  function fieldTrace(field, image, grid) {
    const bands = field.colours.length;
    return {
      ...imageTrace("field", image, grid),
      hoverinfo: "none", // Plotly shows no label, but still reports where the pointer is
      zmin: field.limits[0],
      zmax: field.limits[1],
      colorbar: { thickness: 14, title: { text: field.unit } },
      colorscale: field.colours.flatMap((colour, band) => [[band / bands, colour], [(band + 1) / bands, colour]]),
    };
  }

  // Return the diagonal hatching of the pixels whose plastic strain is above the threshold.
  function yieldedTrace(strainImage, threshold, grid) {
    const isHatched = (strain, i, j) => strain > threshold && (i + j) % HATCH_PIXELS === 0;
    const hatching = strainImage.map((row, j) => row.map((strain, i) => (isHatched(strain, i, j) ? 1 : null)));
    const colorscale = [[0, "#c0007a"], [1, "#c0007a"]];
    return { ...imageTrace("yielded", hatching, grid), colorscale, showscale: false, hoverinfo: "skip" };
  }

  // Return a trace of lines. A null in x and y ends one line and starts the next.
  function lineTrace(name, x, y, color, width) {
    return { name, type: "scatter", mode: "lines", x, y, line: { color, width, simplify: false }, hoverinfo: "skip" };
  }

  // Return a trace with one line for each group of `groupSize` nodes, which joins them in the given `order`.
  function nodeLinesTrace(name, [xs, ys], nodes, groupSize, order, color, width) {
    const x = [];
    const y = [];
    for (let first = 0; first < nodes.length; first += groupSize) {
      x.push(...order.map((place) => xs[nodes[first + place]]), null);
      y.push(...order.map((place) => ys[nodes[first + place]]), null);
    }
    return lineTrace(name, x, y, color, width);
  }

  // Return the trace of one kind of structure, such as the walls. Its array holds x and y in turn, with NaN as a gap.
  function structureTrace(structure, origin) {
    const packed = new Float32Array(arrays[structure.index]);
    const xy = Array.from(packed, (coordinate, k) => (Number.isNaN(coordinate) ? null : coordinate + origin[k % 2]));
    const x = xy.filter((_, k) => k % 2 === 0);
    const y = xy.filter((_, k) => k % 2 === 1);
    return lineTrace("structure", x, y, structure.colour, 1.3 * structure.width);
  }

  // Return Plotly's layout, with axes that span the grid exactly, so that x and y have equal scales.
  function layoutOf({ left, bottom, size, columns, rows }) {
    const axis = (text, start, pixels) =>
      ({ title: { text }, range: [start, start + size * pixels], zeroline: false, showgrid: false });
    return {
      margin: { ...MARGIN, autoexpand: false },
      showlegend: false,
      hovermode: "closest",
      dragmode: plot.layout?.dragmode ?? "zoom",
      width: plot.clientWidth,
      height: plot.clientHeight,
      xaxis: axis(`${data.xName} [m]`, left, columns),
      yaxis: axis("y [m]", bottom, rows),
    };
  }

  // ---- Drawing, and the reader's controls ----

  let visibleBox; // the part of the model that is in view
  let lastDrawn; // the grid, the located pixels and the magnification of the picture on the screen

  // Draw the chosen field of the chosen stage in the visible box. Return Plotly's promise that it has finished.
  function draw() {
    const stage = chosenStage();
    const field = chosenField();
    const grid = pixelGrid(visibleBox);
    const magnification = element("deformed").checked ? Number(element("magnification").value) || 0 : 0;
    const points = nodeCoordinates(stage, magnification);
    const cells = new Uint32Array(arrays[stage.cells]);
    const located = locatePixels(points, cells, grid);

    const traces = [fieldTrace(field, fieldImage(field, cells, located, grid), grid)];
    if (element("yielded").checked && stage.fields.plastic_strain) {
      const strainImage = fieldImage(stage.fields.plastic_strain, cells, located, grid);
      traces.push(yieldedTrace(strainImage, yieldThreshold(stage), grid));
    }
    if (element("mesh").checked) {
      traces.push(nodeLinesTrace("mesh", points, cells, NODES_PER_CELL, ROUND_A_CELL, "#555", 0.4));
    }
    traces.push(nodeLinesTrace("outlines", points, new Uint32Array(arrays[stage.outlines]), 3, [0, 1, 2], "#111", 1));
    if (!magnification) { // the structures' lines do not move with the mesh
      traces.push(...stage.structures.map((structure) => structureTrace(structure, stage.origin)));
    }

    lastDrawn = { grid, located, magnification };
    readout.textContent = "Point at the ground to read a value. Drag to zoom.";
    return Plotly.react(plot, traces, layoutOf(grid), {
      modeBarButtons: [["zoom2d", "pan2d", "zoomIn2d", "zoomOut2d", "toImage"]],
      displaylogo: false,
      displayModeBar: true,
      doubleClick: false,
      showTips: false,
    });
  }

  // Return how many decimals mean something in a number that is known only to within `step`.
  const decimalsFor = (step) => Math.min(Math.max(-Math.ceil(Math.log10(step)), 0), 12);

  // Write the field's value under the pointer, with its place and its material. Plotly calls this.
  function showValue({ points: [{ x, y, z }] }) {
    const { grid, located, magnification } = lastDrawn;
    const column = Math.floor((x - grid.left) / grid.size);
    const row = Math.floor((y - grid.bottom) / grid.size);
    const cell = located.cellOfPixel[row * grid.columns + column];
    const hasValue = cell >= 0 && typeof z === "number";
    if (!hasValue) {
      readout.textContent = "The pointer is outside the ground, or the field has no value here.";
      return;
    }
    const field = chosenField();
    const value = Number(Number(z.toFixed(decimalsFor(field.step))).toPrecision(4));
    const place = [x, y].map((coordinate) => coordinate.toFixed(decimalsFor(grid.size) + 1)).join(", ");
    const shape = magnification ? " on the deformed shape" : "";
    const material = data.materials[new Uint16Array(arrays[chosenStage().material])[cell]];
    readout.textContent = `${value} ${field.unit} at (${place})${shape}, in ${material}`;
  }

  // Make a box, with some room round it, the part of the model that is in view.
  function zoomTo([left, right, bottom, top]) {
    const padding = PADDING * (top - bottom);
    visibleBox = [left - padding, right + padding, bottom - padding, top + padding];
  }

  // Return the box that holds all of a stage's mesh.
  function wholeModel(stage) {
    const range = (values) => [values.reduce((a, b) => Math.min(a, b)), values.reduce((a, b) => Math.max(a, b))];
    return nodeCoordinates(stage, 0).flatMap(range);
  }

  // Fit the controls to the chosen stage. The field stays as it was, unless this stage lacks it or is a failure.
  function updateControls() {
    const stage = chosenStage();
    const previousField = element("field").value;
    const options = Object.entries(stage.fields).map(([name, { label }]) => new Option(label, name));
    element("field").replaceChildren(...options);
    element("field").value = previousField in stage.fields && !stage.isMechanism ? previousField : stage.firstField;
    element("magnification").value = stage.exaggeration;
    element("shape").textContent = stage.isMechanism ? "shape of the failure mechanism" : "deformed shape";
    const canYield = Boolean(stage.fields.plastic_strain);
    element("yielded").disabled = !canYield;
    element("limit").textContent = canYield ? `(plastic strain over ${yieldThreshold(stage)} %)` : "";
  }

  // Give the plot the height that suits the shape of the visible box.
  function fitHeight() {
    const [left, right, bottom, top] = visibleBox;
    const axesWidth = plot.clientWidth - MARGIN.l - MARGIN.r;
    const axesHeight = Math.min(Math.max(axesWidth * (top - bottom) / (right - left), LEAST_HEIGHT), GREATEST_HEIGHT);
    plot.style.height = `${Math.round(axesHeight) + MARGIN.t + MARGIN.b}px`;
  }

  element("stage").replaceChildren(...data.stages.map(({ name }) => new Option(name)));
  element("stage").selectedIndex = data.stages.length - 1;
  element("panel").hidden = false;
  element("wait").hidden = true;
  updateControls();
  zoomTo(chosenStage().window);
  fitHeight();
  await draw();

  element("stage").onchange = () => {
    updateControls();
    draw();
  };
  for (const name of ["field", "mesh", "deformed", "magnification", "yielded"]) element(name).onchange = draw;
  element("works").onclick = () => {
    zoomTo(chosenStage().window);
    draw();
  };
  element("whole").onclick = () => {
    zoomTo(wholeModel(chosenStage()));
    draw();
  };
  window.addEventListener("resize", () => {
    if (plot.clientWidth) draw(); // the plot has no width while it is hidden for printing
  });
  plot.on("plotly_hover", showValue);
  plot.on("plotly_relayout", (change) => {
    // After a zoom or a pan, the field is evaluated again at the new pixels.
    if (!Object.keys(change).some((key) => key.includes("range"))) return;
    visibleBox = [...plot.layout.xaxis.range, ...plot.layout.yaxis.range];
    draw();
  });
  plot.dataset.ready = "true";
})();
