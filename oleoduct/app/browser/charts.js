// Panels of lines, as charts.py describes them. Labels go to a canvas or to textContent.
import { echarts } from "nicegui-echart";

const GREY = "#6b7785";
const digits = new Intl.NumberFormat("en", { maximumSignificantDigits: 4 });
const ticks = new Intl.NumberFormat("en", { maximumSignificantDigits: 7 });

function valueAt(series, x) {
  const points = series.points;
  const after = points.findIndex(([at]) => at >= x);
  if (after < 0 || points[after][0] === x) return points[after]?.[1];
  if (series.dots || !after || points[after][1] === null || points[after - 1][1] === null) return null;
  const [[x0, y0], [x1, y1]] = [points[after - 1], points[after]];
  return y0 + ((y1 - y0) * (x - x0)) / (x1 - x0);
}

function tooltip(panel, x) {
  const box = document.createElement("div");
  const add = (text, colour) => {
    const row = box.appendChild(document.createElement("div"));
    row.textContent = text;
    row.style.color = colour;
  };
  add(`${panel.x}: ${digits.format(x)}`, GREY);
  for (const series of panel.series) {
    const value = valueAt(series, x);
    if (value != null) add(`${series.name}: ${digits.format(value)}`, series.colour);
  }
  return box;
}

function option(panel) {
  const axis = (log) => ({
    type: log ? "log" : "value",
    scale: true,
    axisLine: { show: false, onZero: false },
    axisTick: { show: false },
    axisLabel: { color: GREY, fontSize: 11, hideOverlap: true, formatter: (value) => ticks.format(value) },
    splitLine: { lineStyle: { color: "#edf0f4" } },
    minorSplitLine: { show: !!log, lineStyle: { color: "#f5f7f9" } },
  });
  const series = panel.series.map((each) => ({
    type: each.dots ? "scatter" : "line",
    data: each.points,
    color: each.colour,
    silent: true,
    showSymbol: false,
    symbol: each.hollow ? "emptyCircle" : "circle",
    symbolSize: each.dots ? 10 : 5,
    emphasis: { disabled: true },
    lineStyle: { width: each.thin ? 1.2 : 2.2, type: each.dashed ? "dashed" : "solid" },
    areaStyle: each.filled ? { opacity: 0.2, origin: "start" } : undefined,
  }));
  const label = (text, more) => ({ show: !!text, fontSize: 11, formatter: () => text, ...more });
  const markArea = {
    silent: true,
    data: panel.bands.map(({ span, colour, label: text }) => [
      {
        xAxis: span[0],
        itemStyle: { color: colour, opacity: 0.1 },
        label: label(text, { position: "insideTopLeft", color: colour, opacity: 1 }),
      },
      { xAxis: span[1] },
    ]),
  };
  const markLine = {
    silent: true,
    symbol: "none",
    precision: 10,
    lineStyle: { color: GREY, width: 0.8, type: "dotted" },
    data: panel.marks.map(({ at, label: text }) => ({ xAxis: at, label: label(text, { color: GREY, distance: 1 }) })),
  };
  Object.assign(series[0], panel.bands.length && { markArea }, panel.marks.length && { markLine });
  const xAxis = { ...axis(panel.logx), min: panel.span[0], max: panel.span[1] };
  xAxis.axisLabel.formatter = (value) => digits.format(value);
  return {
    animation: false,
    grid: { left: 54, right: 16, top: 14, bottom: 36, outerBoundsMode: "none" },
    xAxis: { ...xAxis, name: panel.x, nameLocation: "middle", nameGap: 22, nameTextStyle: { color: GREY, fontSize: 11 } },
    yAxis: { ...axis(panel.log), splitNumber: panel.tall ? 5 : 3 },
    tooltip: {
      trigger: "axis",
      confine: true,
      axisPointer: { animation: false },
      padding: 6,
      transitionDuration: 0,
      textStyle: { fontSize: 12 },
      formatter: ([first]) => tooltip(panel, first.value[0]),
    },
    series,
  };
}

const Panel = {
  props: ["panel", "zoom"],
  emits: ["zoom"],
  mounted() {
    this.chart = echarts.init(this.$refs.plot);
    this.observer = new ResizeObserver(() => this.chart.resize());
    this.observer.observe(this.$refs.plot);
    this.draw();
  },
  beforeUnmount() {
    this.observer.disconnect();
    this.chart.dispose();
  },
  data: () => ({ drag: null }),
  computed: {
    legend() {
      return [...new Map(this.panel.series.map((each) => [each.name, each])).values()];
    },
  },
  watch: { panel: "draw", zoom: "draw" },
  methods: {
    draw() {
      const panel = { ...this.panel, span: this.zoom ?? this.panel.span };
      // Merging is quicker, and is safe while the series are the same ones.
      const names = panel.series.map((each) => each.name);
      const shape = JSON.stringify([panel.title, panel.log, panel.logx, names, panel.bands.length, panel.marks.length]);
      this.chart.setOption(option(panel), { notMerge: shape !== this.shape });
      this.shape = shape;
      this.$el.dispatchEvent(new CustomEvent("drawn", { bubbles: true, detail: panel }));
    },
    release() {
      const ends = this.drag;
      this.drag = null;
      if (!ends || Math.abs(ends[1] - ends[0]) < 8) return;
      const [least, most] = this.panel.span;
      const at = ends.map((x) => Math.min(most, Math.max(least, this.chart.convertFromPixel({ xAxisIndex: 0 }, x))));
      if (at[0] !== at[1]) this.$emit("zoom", [Math.min(...at), Math.max(...at)]);
    },
    place(event) {
      return event.clientX - this.$refs.plot.getBoundingClientRect().left;
    },
  },
  template: `
    <div class="card panel" :class="{ wide: panel.wide, tall: panel.tall }">
      <div class="caption">
        <h3>{{ panel.title }}</h3>
        <template v-if="panel.series.length > 1">
          <span v-for="each in legend" class="legend">
            <i :style="{ borderColor: each.colour }" :class="{ dashed: each.dashed, dot: each.dots, hollow: each.hollow }"></i>{{ each.name }}
          </span>
        </template>
      </div>
      <div class="frame" @mousedown="drag = [place($event), place($event)]"
        @mousemove="drag && (drag[1] = place($event))" @mouseup="release" @mouseleave="release">
        <div ref="plot" class="plot" role="img" :aria-label="panel.title"></div>
        <div v-if="drag" class="chosen" :style="{ left: Math.min(...drag) + 'px', width: Math.abs(drag[1] - drag[0]) + 'px' }"></div>
      </div>
      <button v-if="zoom" class="menu" @click="$emit('zoom', null)">Zoom out</button>
    </div>`,
};

export default {
  components: { Panel },
  props: { content: String },
  data: () => ({ zoom: null }),
  computed: {
    panels() {
      return JSON.parse(this.content ?? "[]");
    },
    extent() {
      return `${this.panels[0]?.x} ${this.panels[0]?.span}`;
    },
  },
  watch: {
    extent() {
      this.zoom = null;
    },
  },
  template: `
    <div class="charts">
      <Panel v-for="panel in panels" :panel="panel" :zoom="zoom" @zoom="zoom = $event" />
    </div>`,
};
