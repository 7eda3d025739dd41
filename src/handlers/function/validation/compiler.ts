// A module of its own, so that these load only when they are needed, and nothing else of TypeBox comes along.

export { Has as hasFormat } from "typebox/format";
export { Build } from "typebox/schema";
