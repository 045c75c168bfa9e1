// Lines of controls, as controls.py describes them. Every string is bound as text.

// What is being typed is kept here, so that news from the server cannot wipe it.
const Entry = {
  props: ["control", "uses", "label"],
  emits: ["use"],
  data() {
    return { text: this.control.value, typing: false };
  },
  watch: { "control.value": "follow", uses: "follow" },
  computed: {
    bare() {
      return /^[-+−\d.eE\s]*$/.test(this.text);
    },
  },
  methods: {
    follow() {
      if (!this.typing) this.text = this.control.value;
    },
    commit() {
      if (this.typing && (this.text !== this.control.value || this.control.guess)) this.$emit("use", this.text);
      this.typing = false;
    },
  },
  template: `
    <span class="entry" :class="{ guess: control.guess, unreadable: control.unreadable }">
      <input :value="text" :placeholder="control.hint" :data-key="control.key" :aria-label="label"
        spellcheck="false" autocomplete="off" maxlength="2000"
        @input="text = $event.target.value; typing = true" @blur="commit" @keydown.enter="commit">
      <span v-if="control.unit && bare" class="unit">{{ control.unit }}</span>
    </span>`,
};

// The thumb follows the hand, not the server's echo, which is a step behind.
const Slider = {
  props: ["control", "label"],
  emits: ["use"],
  data: () => ({ held: null }),
  updated() {
    if (Math.abs(this.held - this.control.value) < this.control.step / 2) this.held = null;
  },
  template: `
    <input type="range" :min="control.min" :max="control.max" :step="control.step"
      :value="held ?? control.value" :data-key="control.key" :aria-label="label"
      @input="held = $event.target.value; $emit('use', Number(held))" @blur="held = null">`,
};

export default {
  components: { Entry, Slider },
  props: { content: String, url: String, limit: Number, footer: String },
  emits: ["use"],
  data: () => ({ help: "" }),
  computed: {
    form() {
      return JSON.parse(this.content ?? '{"lines": []}');
    },
    // A line that is a group's title starts a box, which holds the lines up to the next bar.
    groups() {
      const groups = [];
      for (const line of this.form.lines) {
        const leaves = groups.at(-1)?.boxed && line.look === "bar";
        if (!groups.length || leaves || line.look === "group") groups.push({ boxed: line.look === "group", lines: [] });
        groups.at(-1).lines.push(line);
      }
      return groups;
    },
    wrong() {
      return this.form.lines.find((line) => line.error)?.key;
    },
  },
  watch: {
    async wrong() {
      await this.$nextTick();
      // A slider must not be pulled from under the hand.
      if (this.$el.querySelector("input[type=range]:active")) return;
      this.$el.querySelector(".line.wrong")?.scrollIntoView({ block: "nearest" });
    },
  },
  methods: {
    use(control, value) {
      this.$emit("use", { key: control.key, value });
    },
    async send(control, chosen, input) {
      const files = [...chosen].slice(0, control.several ? 10 : 1);
      if (input) input.value = "";
      const refuse = (message) => Quasar.Notify.create({ message, type: "negative" });
      if (files.reduce((size, file) => size + file.size + 1000, 0) > this.limit)
        return refuse(`An upload may be ${this.limit / 1e6} MB at most.`);
      const body = new FormData();
      for (const file of files) body.append("files", file);
      const address = `${this.url}?key=${encodeURIComponent(control.key)}`;
      const reply = await fetch(address, { method: "POST", body }).catch(() => null);
      if (!reply?.ok) refuse("The upload failed. Reload the page and try again.");
    },
  },
  template: `
    <div class="form">
      <div class="lines"><div v-for="group in groups" class="group" :class="{ card: group.boxed }">
        <div v-for="line in group.lines" :key="line.look + line.key" class="line" :data-line="line.key"
          :class="['as-' + line.look, { wrong: line.error, nested: line.depth }]" :style="{ '--depth': line.depth }"
          :title="footer ? null : line.help || null"
          @mouseenter="help = line.help" @mouseleave="help = ''" @focusin="help = line.help">
          <span v-if="line.label" class="label">{{ line.label }}</span>
          <template v-for="c in line.controls" :key="c.kind + c.key">
            <Entry v-if="c.kind === 'text'" :control="c" :uses="form.uses" :label="line.label || c.key"
              :class="c.tone" @use="use(c, $event)" />
            <Slider v-else-if="c.kind === 'slider'" :control="c" :label="line.label" @use="use(c, $event)" />
            <select v-else-if="c.kind === 'select'" :value="c.value" :class="[c.tone, { guess: c.guess }]" :data-key="c.key"
              :aria-label="line.label || c.options[0][1]" @change="use(c, $event.target.value)">
              <option v-for="[value, title] in c.options" :key="value" :value="value">{{ title }}</option>
            </select>
            <button v-else-if="c.kind === 'button'" :class="c.tone" :disabled="c.off" :title="c.title"
              :aria-label="c.title" :data-key="c.key" @click="use(c)">
              <i v-if="c.icon" class="material-icons" aria-hidden="true">{{ c.icon }}</i>{{ c.value }}
            </button>
            <label v-else-if="c.kind === 'check'" class="check">
              <input type="checkbox" :checked="c.value" :data-key="c.key" @change="use(c, $event.target.checked)">
              {{ c.label }}
            </label>
            <label v-else-if="c.kind === 'file'" class="file" :class="c.tone" :title="c.title"
              @dragover.prevent @drop.prevent="send(c, $event.dataTransfer.files)">
              <input type="file" :multiple="c.several" :data-key="c.key"
                @change="send(c, $event.target.files, $event.target)">
              <i class="material-icons" aria-hidden="true">{{ c.icon ?? "upload" }}</i>{{ c.value }}
            </label>
            <progress v-else-if="c.kind === 'progress'" :key="!c.value" v-bind="c.value ? { value: c.value } : {}"></progress>
            <span v-else class="words" :class="c.tone" :data-key="c.key">{{ c.value }}</span>
          </template>
          <div v-if="line.error" class="error" role="alert">{{ line.error }}</div>
        </div>
      </div></div>
      <div v-if="footer" class="footer">{{ help.replaceAll('\`', '') || footer }}</div>
    </div>`,
};
