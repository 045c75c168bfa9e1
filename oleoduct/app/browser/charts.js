// Panels that show their values under the pointer, zoom with a drag, and may take a click.
import { echarts } from "nicegui-echart";
import { digits } from "chart_axes";
import { layout, option } from "chart_option";
import { distanceAt, reading } from "chart_reading";

const LEAST_DRAG = 8;

const Panel = {
  props: ["panel", "zoom", "picking"],
  emits: ["zoom", "pick"],
  mounted() {
    this.chart = echarts.init(this.$refs.plot);
    this.observer = new ResizeObserver(() => {
      if (this.$refs.plot.clientWidth === this.chart.getWidth() && this.$refs.plot.clientHeight === this.chart.getHeight()) return;
      this.chart.resize();
      this.draw();
    });
    this.observer.observe(this.$refs.plot);
    this.draw();
  },
  beforeUnmount() {
    this.observer.disconnect();
    this.chart.dispose();
  },
  data: () => ({ drag: null, hover: null }),
  computed: {
    legend() {
      const shapes = (this.panel.shapes ?? []).map((each) => ({ ...each, area: true }));
      const named = [...this.panel.series, ...shapes].filter((each) => each.name);
      const entries = [...new Map(named.map((each) => [each.name, each])).values()];
      return entries.length > 1 || this.panel.image ? entries : [];
    },
    picks() {
      return this.picking && this.panel.along;
    },
  },
  watch: { panel: "draw", zoom: "draw" },
  methods: {
    number: (value) => digits.format(Number(value.toPrecision(3))),
    draw() {
      const panel = this.panel;
      const laid = layout(panel, this.zoom, this.chart.getWidth(), this.chart.getHeight());
      // Merging is quicker, and is safe while a chart of the line keeps its series.
      const parts = [panel.title, panel.log, panel.series.map((each) => each.name), ...[panel.bands, panel.marks, panel.shapes].map((each) => each?.length)];
      const shape = panel.along && JSON.stringify(parts);
      this.chart.setOption(option(panel, laid), { notMerge: !shape || shape !== this.shape });
      [this.shape, this.grid] = [shape, laid.grid];
      this.$el.dispatchEvent(new CustomEvent("drawn", { bubbles: true, detail: { ...panel, laid } }));
    },
    pixel(event) {
      const { left, top } = this.$refs.plot.getBoundingClientRect();
      return [event.clientX - left, event.clientY - top];
    },
    at(pixel) {
      return this.chart.convertFromPixel("grid", pixel);
    },
    move(event) {
      const pixel = this.pixel(event);
      if (this.drag) this.drag[1] = pixel[0];
      const toPixel = (point) => this.chart.convertToPixel("grid", point);
      const rows = this.chart.containPixel("grid", pixel) ? reading(this.panel, this.at(pixel), pixel, toPixel) : [];
      const side = pixel[0] < this.chart.getWidth() / 2 ? { left: `${pixel[0] + 14}px` } : { right: `${this.chart.getWidth() - pixel[0] + 14}px` };
      this.hover = rows.length ? { rows, side, x: pixel[0] } : null;
    },
    release(event) {
      const [ends, pixel] = [this.drag, this.pixel(event)];
      this.drag = null;
      if (!ends) return;
      if (Math.abs(ends[1] - ends[0]) < LEAST_DRAG) {
        if (this.picks && event.type === "mouseup") this.$emit("pick", distanceAt(this.panel, this.at(pixel)));
        return;
      }
      const [least, most] = this.panel.span;
      const at = ends.map((x) => Math.min(most, Math.max(least, this.at([x, pixel[1]])[0])));
      if (at[0] !== at[1] && !this.panel.equal) this.$emit("zoom", [Math.min(...at), Math.max(...at)]);
    },
  },
  template: `
    <div class="card panel" :class="{ picks, bare: panel.bare }"
      :style="{ '--columns': panel.columns ?? 2, '--height': panel.height && panel.height + 'px' }">
      <div class="caption">
        <h3>{{ panel.title }}</h3>
        <span v-for="each in legend" class="legend">
          <i :style="{ color: each.colour, opacity: each.opacity }"
            :class="{ dashed: each.dashed, dot: each.dots, hollow: each.hollow, area: each.area, hatched: each.hatched }"></i>{{ each.name }}
        </span>
        <span v-if="panel.scale" class="legend scale">
          <span v-if="panel.scale.title">{{ panel.scale.title }}</span>{{ number(panel.scale.ends[0]) }}
          <i :style="{ background: 'linear-gradient(90deg,' + [panel.scale.colours[0], ...panel.scale.colours] + ')' }"></i>{{ number(panel.scale.ends[1]) }}
        </span>
      </div>
      <div class="frame" @mousedown="drag = [pixel($event)[0], pixel($event)[0]]" @mousemove="move"
        @mouseup="release" @mouseleave="release($event), hover = null">
        <div ref="plot" class="plot" role="img" :aria-label="panel.title"></div>
        <div v-if="drag && !panel.equal" class="chosen" :style="{ left: Math.min(...drag) + 'px', width: Math.abs(drag[1] - drag[0]) + 'px' }"></div>
        <template v-if="hover">
          <div v-if="!panel.equal && !panel.yticks" class="cursor" :style="{ left: hover.x + 'px' }"></div>
          <div class="reading" :style="hover.side"><div v-for="[text, colour] in hover.rows" :style="{ color: colour }">{{ text }}</div></div>
        </template>
      </div>
      <button v-if="zoom" class="menu" @click="$emit('zoom', null)">Zoom out</button>
    </div>`,
};

export default {
  components: { Panel },
  props: { content: String },
  emits: ["pick"],
  data: () => ({ zooms: {} }),
  computed: {
    shown() {
      return JSON.parse(this.content ?? '{"panels": []}');
    },
  },
  methods: {
    // Panels with the same horizontal axis zoom together.
    axis: (panel) => `${panel.x} ${panel.span}`,
  },
  template: `
    <div class="charts">
      <template v-for="panel in shown.panels">
        <p v-if="panel.caption" class="aside">{{ panel.caption }}</p>
        <Panel v-else :panel="panel" :picking="shown.picking" :zoom="zooms[axis(panel)]"
          @zoom="zooms[axis(panel)] = $event" @pick="$emit('pick', $event)" />
      </template>
    </div>`,
};
