// TypeBox types and plain JSON Schema, compiled to a check once.

import { definitionError } from "../options.js";
import { inspectSchema, type SchemaNode } from "./inspect-schema.js";
import { quickCheck } from "./quick-check.js";
import { type Side, ValidationError } from "./validation-error.js";

type Transform = (value: unknown) => unknown;

export async function jsonSchemaValidator(given: unknown, side: Side): Promise<Transform> {
  const { hasDefaults, hasCodecs } = await inspectSchema(given, side);
  const schema = given as SchemaNode;
  const steps: Transform[] = [await checker(schema, side)];

  if (hasDefaults && side === "input") steps.unshift((await import("./defaults.js")).defaultsFiller(schema));
  if (hasCodecs) {
    const { decoder, encoder } = await import("./codecs.js");
    if (side === "input") steps.push(decoder(schema));
    else steps.unshift(encoder(schema));
  }
  return (input) => steps.reduce((value, step) => (value instanceof Promise ? value.then(step) : step(value)), input);
}

async function checker(schema: SchemaNode, side: Side): Promise<Transform> {
  const quick = quickCheck(schema);
  let check = quick ? undefined : await compileCheck(schema, side);
  return function judge(value): unknown {
    if (check) return check(value) ? value : reject(schema, value, side);
    if (quick?.(value)) return value;
    return compileCheck(schema, side).then((compiled) => {
      check = compiled;
      return judge(value);
    });
  };
}

async function compileCheck(schema: SchemaNode, side: Side): Promise<(value: unknown) => boolean> {
  const { Build } = await import("./compiler.js");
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
