// react-dom has an entry for Bun, whose file Nitro leaves out of its output.
import { createElement } from "react";
import { renderToString } from "react-dom/server";

export default defineEventHandler((event) => renderToString(createElement("h1", null, getQuery(event).q)));
