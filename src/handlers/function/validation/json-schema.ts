// TypeBox types and plain JSON Schema, compiled to a check once.

import { Build } from "typebox/schema";
import { definitionError } from "../options.js";
import { inspectSchema, type SchemaNode } from "./inspect-schema.js";
import { type Side, ValidationError } from "./validation-error.js";

type Transform = (value: unknown) => unknown;

export async function jsonSchemaValidator(given: unknown, side: Side): Promise<Transform> {
  const { hasDefaults, hasCodecs } = inspectSchema(given, side);
  const schema = given as SchemaNode;
  const check = compileCheck(schema, side);
  const steps: Transform[] = [(value): unknown => (check(value) ? value : reject(schema, value, side))];

  if (hasDefaults && side === "input") steps.unshift((await import("./defaults.js")).defaultsFiller(schema));
  if (hasCodecs) {
    const { decoder, encoder } = await import("./codecs.js");
    if (side === "input") steps.push(decoder(schema));
    else steps.unshift(encoder(schema));
  }
  // Only a rejection is a promise, and it ends the chain.
  return (input) => steps.reduce((value, step) => (value instanceof Promise ? value : step(value)), input);
}

function compileCheck(schema: SchemaNode, side: Side): (value: unknown) => boolean {
  try {
    const compiled = Build(schema).Evaluate();
    return (value) => compiled.Check(value);
  } catch (error) {
    throw definitionError(`The ${side} schema does not compile: ${(error as Error).message}`);
  }
}

/** The code that explains a failure loads with the first one. */
async function reject(schema: SchemaNode, value: unknown, side: Side): Promise<never> {
  const { listIssues } = await import("./list-issues.js");
  throw new ValidationError(side, listIssues(schema, value));
}
