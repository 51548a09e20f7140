// What colours stand for. A click on a class shows only that, and further clicks add to it.

import { byId, element } from "./words.js";

const options = (labels) => labels.map((label) => element("option", label));

export class Legend {
  /** Each has a `label`, the name of a `colour`, a `count`, perhaps a `tally` to show for that, and whether it `isShown`. */
  classes = [];
  /** It changes whenever they do. */
  version = 0;
  #picked = new Set();

  /**
   * Fills the section of this id. A topic has a `key`, a `name` and `ways()`, which lists how it may be seen: each
   * way is a label, and a function that sorts what is on the map into classes and returns them.
   */
  constructor(id, topics, key, onChange) {
    const [topic, way] = byId(id).querySelectorAll("select");
    Object.assign(this, { onChange, list: byId(id).querySelector("ul") });
    topic.append(...options(topics.map(({ name }) => name)));
    topic.selectedIndex = Math.max(
      topics.findIndex((it) => it.key === key),
      0,
    );
    topic.onchange = () => {
      const ways = topics[topic.selectedIndex].ways();
      way.replaceChildren(...options(ways.map(([label]) => label)));
      way.hidden = ["", "values"].includes(ways[0][0]) && ways.length === 1;
      way.onchange = () => this.#show(ways[way.selectedIndex][1]());
      way.onchange();
    };
    topic.onchange();
    byId(id).hidden = false;
  }

  #show(classes) {
    this.classes = classes;
    this.#picked.clear();
    const used = classes.filter(({ label, count }) => label && count > 0);
    const most = Math.max(...used.map(({ count }) => count));
    // What has no value, or a rare one, is drawn first and listed last.
    const isRest = ({ colour }) => ["blank", "other", "unlit"].includes(colour);
    const listed = [...used.filter((it) => !isRest(it)), ...used.filter(isRest).reverse()];
    this.list.replaceChildren(...listed.map((it) => element("li", this.#button(it, most))));
    this.#filter();
  }

  #button(it, most) {
    const parts = [
      element("i"),
      element("span", it.label),
      element("small", it.tally ?? it.count.toLocaleString("en")),
    ];
    const button = Object.assign(element("button", ...parts), { type: "button", title: it.label, ariaPressed: false });
    button.style.setProperty("--colour", `var(--${it.colour})`);
    button.style.setProperty("--share", `${(100 * it.count) / most}%`);
    button.onclick = () => {
      if (!this.#picked.delete(it)) this.#picked.add(it);
      button.ariaPressed = this.#picked.has(it);
      this.#filter();
    };
    return button;
  }

  #filter() {
    for (const it of this.classes) it.isShown = this.#picked.size === 0 || this.#picked.has(it);
    this.version++;
    this.onChange();
  }
}
