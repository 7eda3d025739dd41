import made from "virtual:made";
import query from "~/query.sql";

export const handler = async () => [
  VERSION,
  STAGE,
  query,
  made,
  await Bun.file(`${import.meta.dir}/sql/copy.sql`).text(),
  await import("@shop/helpers").catch(({ code }) => code),
];
