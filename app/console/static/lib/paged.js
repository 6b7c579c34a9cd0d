// A list of the API's that grows by a page at each press of its button.

import { firstPages } from "./api.js";
import { h } from "./dom.js";
import { keepingPlace } from "./follow.js";
import { form } from "./forms.js";

/** `query` gives the present parameters, and `draw` gets the items. */
export function paged(path, query, draw, label = "Show more") {
  let pages = 1;
  const more = h("button", { type: "submit" }, label);
  const pager = form(() => load(++pages), more);
  async function load(count = pages) {
    const asked = query();
    const { items, hasMore } = await firstPages(path, asked, count);
    if (JSON.stringify(asked) !== JSON.stringify(query())) return; // the typing went on
    keepingPlace(() => draw(items));
    more.hidden = !hasMore;
  }
  return { pager, load };
}
