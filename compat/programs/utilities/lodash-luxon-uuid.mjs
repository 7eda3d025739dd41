import lodash from "lodash";
import { DateTime } from "luxon";
import { v5 } from "uuid";
export const handler = async () => [
  lodash.chunk([1, 2, 3], 2),
  DateTime.fromMillis(0, { zone: "Asia/Tokyo" }).toISO(),
  v5("ada", v5.DNS),
];
