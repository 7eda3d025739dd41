import type { Context } from "../../env/context.js";
import type { Awaitable } from "../../runtime/service.js";
import type { KeepLiterals } from "./literals.js";

type ErrorClass<E> = abstract new (...args: never[]) => E;

export interface ErrorMapper<Result = unknown, App = unknown> {
  readonly errorClass: ErrorClass<unknown>;
  readonly map: (error: never, context: Context<App>) => Awaitable<Result>;
}

/** Turns errors of a class, or of its subclasses, into a successful reply. */
export function mapError<E, Result extends KeepLiterals, App = unknown>(
  errorClass: ErrorClass<E>,
  map: (error: E, context: Context<App>) => Awaitable<Result>,
): ErrorMapper<Result, App> {
  return { errorClass, map };
}

/** The mapper of the nearest class. Among equals, the first. */
export function findMapper(mappers: readonly ErrorMapper[], error: unknown): ErrorMapper | undefined {
  if (typeof error !== "object" || error === null) return undefined;
  for (let ancestor = Object.getPrototypeOf(error); ancestor; ancestor = Object.getPrototypeOf(ancestor)) {
    const mapper = mappers.find(({ errorClass }) => errorClass.prototype === ancestor);
    if (mapper) return mapper;
  }
  return undefined;
}
