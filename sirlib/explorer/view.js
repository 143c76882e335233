// An explorer's sliders, chart and read-outs. Labels enter the page only as text nodes.

// Lines are drawn in tenths of a pixel, because whole numbers are much quicker to write and read.
const DASHES = { "--": "80 40", ":": "20 40", "-.": "100 40 20 40" };
const WIDTHS = { curve: 25, steps: 13, runs: 8, points: 0, mark: 16 };
const DOTS = { steps: 45, points: 70 };

function add(parent, tag, attributes = {}, text = "") {
  const drawn = tag === "svg" || parent instanceof SVGElement;
  const node = drawn ? document.createElementNS("http://www.w3.org/2000/svg", tag) : document.createElement(tag);
  for (const [name, value] of Object.entries(attributes)) node.setAttribute(name, value);
  node.textContent = text;
  return parent.appendChild(node);
}

const WHOLE = new Intl.NumberFormat("en-US", { maximumFractionDigits: 0 });
function written(value) {
  const size = Math.abs(value);
  if (!Number.isFinite(value)) return "–";
  if (size && !(size >= 1e-4 && size < 1e12)) return value.toExponential(2).replace("+", "");
  return size >= 1000 ? WHOLE.format(value) : String(Number(value.toPrecision(4)));
}

// Limits that hold this frame and the first, so that a change shows as one.
function limits(spec, frames, axis) {
  const fixed = spec.axes[axis ? "ylim" : "xlim"];
  const log = axis && spec.axes.log;
  if (fixed) return fixed;
  let [low, high] = log ? [Infinity, 0] : [0, 0];
  for (const frame of frames) {
    spec.legend.forEach(({ kind }, k) => {
      if (kind === "mark" || kind === "steps") return;
      for (const path of frame.lines[k]) {
        for (const v of path[axis]) {
          if (!Number.isFinite(v) || (log && v <= 1e-300)) continue;
          low = Math.min(low, v);
          high = Math.max(high, v);
        }
      }
    });
  }
  if (log) return high ? [low / 2, high * 2] : [0.5, 2];
  // A method's overshoot is shown, but not so far that its blow-up hides the rest.
  const steps = spec.legend.flatMap(({ kind }, k) => (kind === "steps" ? frames[1].lines[k][0][axis] : []));
  const wild = [low, high, ...steps].map((v) => Math.max(low - high / 2, Math.min(2 * high, v || 0)));
  return [1.05 * Math.min(...wild), 1.05 * Math.max(...wild) || 1];
}

const raised = (power) => String(power).replace(/./g, (digit) => "⁰¹²³⁴⁵⁶⁷⁸⁹"[digit] ?? "⁻");

// Round values between low and high, with their labels.
function ticks([low, high], most, log) {
  if (log && high > 30 * low) {
    const powers = ticks([Math.log10(low), Math.log10(high)], most).filter(([power]) => power % 1 === 0);
    return powers.map(([power]) => [10 ** power, Math.abs(power) < 4 ? written(10 ** power) : `10${raised(power)}`]);
  }
  const unit = 10 ** Math.floor(Math.log10((high - low) / most));
  const step = unit * [1, 2, 5, 10].find((m) => (high - low) / (m * unit) <= most);
  const found = [];
  for (let n = Math.ceil(low / step - 1e-9); n <= high / step + 1e-9; n++) {
    const v = n * step;
    found.push([v, v && high >= 1e6 && step >= 1e5 ? `${written(v / 1e6)}M` : written(v).replace(/\.?0+e/, "e")]);
  }
  return found;
}

function stroke(parent, line, paths) {
  const look = { fill: "none", stroke: line.color, "stroke-linejoin": "round", transform: "scale(0.1)" };
  const dashes = DASHES[line.linestyle] ?? "none";
  const opacity = line.kind === "runs" ? 0.55 : 1;
  let d = "";
  for (const points of paths) points.forEach((xy, k) => xy && (d += (k && points[k - 1] ? "L" : "M") + xy));
  add(parent, "path", { ...look, d, opacity, "stroke-width": WIDTHS[line.kind], "stroke-dasharray": dashes });
  if (DOTS[line.kind] && (line.kind === "points" || paths[0].length < 200)) {
    const dots = paths[0].filter(Boolean).map((xy) => `M${xy}h0.1`).join("");
    add(parent, "path", { ...look, d: dots, "stroke-width": DOTS[line.kind], "stroke-linecap": "round" });
  }
}

function drawChart(svg, width, spec, first, frame) {
  const height = Math.max(250, Math.min(340, 0.6 * width));
  const { log, xlabel, ylabel } = spec.axes;
  const [xs, ys] = [0, 1].map((axis) => limits(spec, [first, frame], axis));
  const yTicks = ticks(ys, 6, log);
  const left = 32 + 7.5 * Math.max(3, ...yTicks.map(([, label]) => label.length));
  const [w, h, top] = [width - left - 22, height - 56, 10];
  const warp = log ? Math.log : (v) => v;
  const [floor, span] = [warp(ys[0]), warp(ys[1]) - warp(ys[0])];
  const px = (v) => ((v - xs[0]) / (xs[1] - xs[0])) * w;
  const py = (v) => h - ((warp(v) - floor) / span) * h;

  svg.replaceChildren();
  svg.setAttribute("viewBox", `0 0 ${width} ${height}`);
  const area = add(svg, "g", { transform: `translate(${left},${top})`, "text-anchor": "middle" });
  for (const [v, label] of ticks(xs, Math.max(3, Math.floor(w / 60)))) {
    add(area, "path", { d: `M${px(v)},0V${h}`, stroke: "#e6e6e6" });
    add(area, "text", { x: px(v), y: h + 18 }, label);
  }
  for (const [v, label] of yTicks) {
    add(area, "path", { d: `M0,${py(v)}H${w}`, stroke: "#e6e6e6" });
    add(area, "text", { x: -6, y: py(v) + 4, "text-anchor": "end" }, label);
  }
  add(area, "path", { d: `M0,0V${h}H${w}`, stroke: "#222", fill: "none" });
  add(area, "text", { x: w / 2, y: h + 39 }, xlabel);
  add(area, "text", { transform: `translate(${16 - left},${h / 2}) rotate(-90)` }, ylabel);

  // An inner svg clips what leaves the axes.
  const plot = add(area, "svg", { x: -4, y: -4, width: w + 8, height: h + 8, viewBox: `-4 -4 ${w + 8} ${h + 8}` });
  const pixel = (v) => Math.round(10 * Math.max(-1e5, Math.min(1e5, v))) | 0;
  const order = [...spec.legend.keys()].sort((a, b) => (spec.legend[b].kind === "runs") - (spec.legend[a].kind === "runs"));
  for (const k of order) {
    const line = spec.legend[k];
    const place = (x, y) => {
      const a = px(x);
      const b = line.kind === "mark" ? y * h : py(y);
      return Number.isNaN(a + b) ? null : `${pixel(a)},${pixel(b)}`;
    };
    const points = ([x, y]) => {
      // Most of a random run is level, and needs only the two ends of each level stretch.
      const last = line.kind === "runs" ? x.length - 1 : 0;
      const level = (n) => n > 0 && n < last && y[n - 1] === y[n] && y[n] === y[n + 1] && x[n - 1] < x[n] && x[n] < x[n + 1];
      const kept = [];
      for (let n = 0; n < x.length; n++) if (!level(n)) kept.push(place(x[n], y[n]));
      return kept;
    };
    stroke(plot, line, frame.lines[k].map(points));
  }
}

// A range input over whole-numbered positions, which keeps its exact starting value until moved.
function addSlider(parent, slider, changed) {
  const [to, from] = slider.log ? [Math.log10, (v) => 10 ** v] : [(v) => v, (v) => v];
  const position = (value) => (to(value) - to(slider.low)) / slider.step;
  const last = Math.ceil(position(slider.high) - 1e-9);
  const row = add(parent, "label", { class: "sirlib-slider" });
  add(row, "span", {}, slider.label);
  const input = add(row, "input", { type: "range", min: 0, max: last, "aria-label": slider.label });
  const shown = add(row, "b");
  const control = {
    set(value) {
      control.value = value;
      input.value = Math.round(position(value));
      input.setAttribute("aria-valuetext", (shown.textContent = written(value)));
    },
  };
  input.addEventListener("input", () => {
    const value = Number(from(to(slider.low) + input.valueAsNumber * slider.step).toPrecision(12));
    control.set(input.valueAsNumber === last ? slider.high : value);
    changed();
  });
  control.set(slider.value);
  return control;
}

function mount(root) {
  const spec = JSON.parse(root.querySelector('script[type="application/json"]').textContent);
  const compute = compileScene(spec);
  const first = compute(spec.sliders.map((slider) => slider.value));
  let [frame, width] = [first, 600];

  const live = add(root, "div", { class: "sirlib-live", role: "group", "aria-label": "Explorer" });
  const legend = add(live, "div", { class: "sirlib-legend" });
  for (const line of spec.legend) {
    const entry = add(legend, "span");
    const key = add(entry, "svg", { width: 30, height: 12, "aria-hidden": true });
    stroke(key, line, [line.kind === "points" ? ["150,60"] : ["30,60", "270,60"]]);
    entry.append(line.label);
  }
  const title = `${spec.axes.ylabel} against ${spec.axes.xlabel}; the numbers follow the sliders`;
  const chart = add(live, "svg", { class: "sirlib-chart", role: "img", "aria-label": title });
  const controls = spec.sliders.map((slider) => addSlider(live, slider, update));
  const readouts = add(live, "div", { class: "sirlib-readouts", role: "status" });
  add(live, "button", { type: "button" }, "Reset").addEventListener("click", () => {
    controls.forEach((control, k) => control.set(spec.sliders[k].value));
    update();
  });

  function update() {
    readouts.replaceChildren();
    try {
      frame = compute(controls.map((control) => control.value));
    } catch (error) {
      chart.style.opacity = 0.25;
      add(readouts, "span", { class: "sirlib-error" }, error.message);
      return;
    }
    chart.style.opacity = 1;
    drawChart(chart, width, spec, first, frame);
    for (const [label, value] of frame.readouts) add(add(readouts, "span", {}, `${label}: `), "b", {}, written(value));
  }

  root.sirlibFrame = compute;
  root.dataset.live = "";
  update();
  new ResizeObserver(() => {
    if (!live.clientWidth || live.clientWidth === width) return;
    width = live.clientWidth;
    requestAnimationFrame(() => drawChart(chart, width, spec, first, frame));
  }).observe(live);
}

function mountAll() {
  document.querySelectorAll(".sirlib-explorer:not([data-live])").forEach(mount);
}
