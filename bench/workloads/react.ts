import { createElement as h } from "react";
import { renderToString } from "react-dom/server";

const Row = ({ n }: { n: number }): React.ReactNode =>
  h(
    "tr",
    { className: n % 2 ? "odd" : "even" },
    h("td", null, n),
    h("td", null, h("a", { href: `/orders/${n}` }, `Order <${n}>`)),
  );

export const handler = async ({ rows }: { rows: number }): Promise<number> =>
  renderToString(
    h(
      "table",
      null,
      h(
        "tbody",
        null,
        Array.from({ length: rows }, (_, n) => h(Row, { n, key: n })),
      ),
    ),
  ).split("<tr").length - 1;
