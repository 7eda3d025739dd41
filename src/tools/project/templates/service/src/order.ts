// What the API takes, and the worker gets.

import Type, { type Static } from "typebox";
import { Compile } from "typebox/compile";

const Order = Type.Object({ id: Type.String({ minLength: 1 }), total: Type.Number({ minimum: 0 }) });
const validator = Compile(Order);

export type Order = Static<typeof Order>;

/** Undefined for anything but an order. */
export function parseOrder(text: string): Order | undefined {
  try {
    const value: unknown = JSON.parse(text);
    return validator.Check(value) ? value : undefined;
  } catch {
    return undefined;
  }
}
