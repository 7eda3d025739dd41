import { parse } from "csv-parse/sync";
import { dump } from "js-yaml";
export const handler = async () => dump(parse('name,note\nAda,"a, b"', { columns: true }));
