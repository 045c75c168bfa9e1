// The blocks of a page, as pages.py describes them. Every string is bound as text.

const Block = {
  name: "Block",
  props: ["block"],
  data: () => ({ open: false }),
  template: `
    <div v-if="block.kind === 'tiles'" class="tiles">
      <div v-for="tile in block.tiles" :key="tile.name" class="tile" :data-tile="tile.name">
        <span class="label">{{ tile.label }}</span><b>{{ tile.value }}</b>
        <span v-if="tile.change" class="change">{{ tile.change }}</span>
      </div>
    </div>
    <div v-else-if="block.kind === 'banner'" class="banner" :class="block.tone" role="status">{{ block.text }}</div>
    <details v-else-if="block.kind === 'warnings'" class="banner warnings">
      <summary>
        <b>{{ block.messages.length }} warning{{ block.messages.length > 1 ? "s" : "" }}</b>
        <span>{{ block.messages[0] }}</span>
      </summary>
      <ol><li v-for="message in block.messages">{{ message }}</li></ol>
    </details>
    <details v-else-if="block.kind === 'details'" class="more" @toggle="open = $event.target.open">
      <summary>More detail</summary>
      <div v-if="open" class="blocks"><Block v-for="inner in block.blocks" :block="inner" /></div>
    </details>
    <section v-else class="card" :class="block.kind + '-card'">
      <h3 v-if="block.title">{{ block.title }}</h3>
      <p v-for="paragraph in block.paragraphs">{{ paragraph }}</p>
      <pre v-if="block.text">{{ block.text }}</pre>
      <table v-if="block.rows">
        <thead v-if="block.headers.length">
          <tr><th v-for="(cell, i) in block.headers" :class="{ number: i >= block.labels }">{{ cell }}</th></tr>
        </thead>
        <tbody>
          <tr v-for="row in block.rows">
            <td v-for="(cell, i) in row" :class="{ number: i >= block.labels }">{{ cell }}</td>
          </tr>
        </tbody>
      </table>
      <p v-if="block.note" class="aside">{{ block.note }}</p>
    </section>`,
};

export default {
  components: { Block },
  props: { content: String },
  computed: {
    blocks() {
      return JSON.parse(this.content ?? "[]");
    },
  },
  template: `<div class="blocks"><Block v-for="block in blocks" :block="block" /></div>`,
};
