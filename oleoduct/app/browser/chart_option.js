// A panel, as charts/panels.py describes it, in the terms of ECharts. Labels go to a canvas.
import { axis, equalled, heightSpan } from "chart_axes";

const GREY = "#6b7785";
const LETTER = 6.3;
const SYMBOLS = {
  star: "path://M10 0 12.4 7 20 7.3 14 11.9 16.2 19 10 14.8 3.8 19 6 11.9 0 7.3 7.6 7Z",
  cross: "path://M2 0 10 8 18 0 20 2 12 10 20 18 18 20 10 12 2 20 0 18 8 10 0 2Z",
  dash: "path://M0 8H20V12H0Z",
};

// The axes, and the margins that their longest labels need.
export function layout(panel, zoom, width, height) {
  const count = Math.max(3, Math.round(height / 45));
  const grid = panel.bare ? { left: 4, right: 4, top: 4, bottom: 4 } : { left: 54, right: 20, top: 16, bottom: panel.x ? 38 : 24 };
  let spans = [zoom ?? panel.span, heightSpan(panel, zoom ?? panel.span, zoom, count)];
  const inside = () => [width - grid.left - grid.right, height - grid.top - grid.bottom];
  if (panel.equal) {
    grid.left += panel.y ? 16 : 0;
    spans = equalled(spans, inside(), panel.bare ? 1 : 1.15);
  }
  const y = axis(spans[1], count, { log: panel.log, named: panel.yticks });
  if (!panel.equal) {
    const longest = Math.max(0, ...y.ticks.map(([, text]) => text.length));
    grid.left = Math.min(width / 2, Math.max(grid.left, LETTER * longest + 14) + (panel.y ? 16 : 0));
  }
  const across = Math.max(2, Math.round(inside()[0] / (panel.dates ? 130 : 80)));
  return { grid, y, width: inside()[0], x: axis(spans[0], across, { log: panel.logx, dates: panel.dates, named: panel.xticks }) };
}

function axisOption({ low, high, log, inverse, ticks }, name, gap, room, hidden) {
  const [texts, places] = [new Map(ticks), ticks.map(([at]) => at)];
  return {
    show: !hidden,
    type: log ? "log" : "value",
    min: low,
    max: high,
    inverse,
    name,
    nameLocation: "middle",
    nameGap: gap,
    nameMoveOverlap: false,
    nameTextStyle: { color: GREY, fontSize: 11 },
    axisLine: { show: false, onZero: false },
    axisTick: { show: false, customValues: places },
    axisLabel: {
      color: GREY,
      fontSize: 11,
      hideOverlap: true,
      customValues: places,
      formatter: (at) => texts.get(at) ?? "",
      ...(room && { width: room, overflow: "truncate" }),
    },
    splitLine: { lineStyle: { color: "#edf0f4" } },
  };
}

function label(text, more) {
  return { show: !!text, fontSize: 11, formatter: () => text, ...more };
}

function line(each, index) {
  return {
    type: each.dots ? "scatter" : "line",
    data: each.points,
    color: each.colour,
    silent: true,
    clip: each.symbol !== "star",
    z: 4 + index,
    showSymbol: !!each.symbol,
    showAllSymbol: true,
    symbol: SYMBOLS[each.symbol] ?? each.symbol ?? "circle",
    symbolKeepAspect: true,
    symbolSize: each.size ?? 9,
    itemStyle: each.hollow
      ? { color: "transparent", borderColor: each.colour, borderWidth: 1.4, opacity: 1 }
      : { opacity: 1, borderColor: "white", borderWidth: each.symbol === "star" ? 1 : 0 },
    label: { show: !!each.labels, position: "top", fontSize: 11, color: GREY, formatter: (at) => each.labels[at.dataIndex] },
    emphasis: { disabled: true },
    lineStyle: { color: each.colour, width: each.thin ? 1.2 : 2.2, type: each.dashed ? "dashed" : "solid" },
    areaStyle: each.filled ? { opacity: 0.2, origin: "start" } : undefined,
  };
}

// What lies behind the lines: a map's picture, filled shapes, bands and marks.
function ground(panel, { x, y, width }) {
  const renderItem = (_, api) => {
    const children = (panel.shapes ?? []).flatMap(({ outlines, colour, opacity }) =>
      outlines.map((points) => ({
        type: "polygon",
        shape: { points: points.filter((point) => !point.includes(null)).map((point) => api.coord(point)) },
        style: { fill: colour, opacity },
      })),
    );
    if (panel.image) {
      const [left, top] = api.coord([panel.span[0], panel.yspan[1]]);
      const [right, bottom] = api.coord([panel.span[1], panel.yspan[0]]);
      children.unshift({ type: "image", style: { image: panel.image, x: left, y: top, width: right - left, height: bottom - top } });
    }
    return { type: "group", children };
  };
  // A band has its label only if the next band does not start under it.
  const fits = (from, text) =>
    panel.bands.every(({ span: [next] }) => next <= from || ((next - from) * width) / (x.high - x.low) > LETTER * text.length);
  const bands = (panel.bands ?? []).map(({ span, colour, label: text }) => [
    {
      xAxis: span[0],
      itemStyle: { color: colour, opacity: 0.1 },
      label: label(fits(span[0], text) && text, { position: "insideTopLeft", color: colour, opacity: 1 }),
    },
    { xAxis: span[1] },
  ]);
  const marks = (panel.marks ?? []).map(({ at, colour = GREY, label: text }) => ({
    xAxis: at,
    lineStyle: { color: colour, width: 1, type: "dotted" },
    label: label(text, { color: colour, distance: 1, align: aligned(at, x) }),
  }));
  const middle = ({ low, high, log }) => (log ? Math.sqrt(low * high) : (low + high) / 2);
  // Even an empty part takes time at each move of a slider.
  const filled = { type: "custom", renderItem, data: [[middle(x), middle(y)]], clip: true, silent: true, z: 3 };
  const marked = {
    type: "line",
    data: [],
    ...(bands.length && { markArea: { silent: true, data: bands } }),
    ...(marks.length && { markLine: { silent: true, symbol: "none", precision: 10, data: marks } }),
  };
  return [...(panel.image || panel.shapes?.length ? [filled] : []), ...(bands.length || marks.length ? [marked] : [])];
}

// A label near an end of the axis must not run off the chart.
function aligned(at, { low, high, log }) {
  const share = log ? Math.log(at / low) / Math.log(high / low) : (at - low) / (high - low);
  return share < 0.08 ? "left" : share > 0.92 ? "right" : "center";
}

export function option(panel, laid) {
  const room = laid.grid.left - (panel.y ? 28 : 10);
  return {
    animation: false,
    grid: { ...laid.grid, outerBoundsMode: "none" },
    xAxis: axisOption(laid.x, panel.x, 24, 0, panel.bare),
    yAxis: axisOption(laid.y, panel.y ?? "", laid.grid.left - 18, panel.yticks ? room : 0, panel.bare),
    series: [...ground(panel, laid), ...panel.series.map(line)],
  };
}
