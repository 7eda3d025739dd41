// The four definitions. A value definition is a raw one with more steps on each side of `handle`.

import type { Body } from "../../runtime/service.js";
import { type Definition, INITIALIZE } from "./definition.js";
import type { KeepLiterals } from "./literals.js";
import { type Kind, readOptions } from "./options.js";
import { createService, RAW_LAYER } from "./pipeline.js";
import type {
  Consumed,
  ConsumerOptions,
  FunctionOptions,
  Parsed,
  RawConsumerOptions,
  RawFunctionOptions,
  Returned,
  Schema,
  WireInput,
  WireOutput,
} from "./types.js";
import { valueLayer } from "./value-layer.js";

/** A value in, a value out. */
export function defineFunction<
  const I extends Schema = undefined,
  const O extends Schema = undefined,
  In extends Parsed<I> = Parsed<I>,
  Out extends Returned<O> & KeepLiterals = Returned<O> & KeepLiterals,
  App = undefined,
>(options: FunctionOptions<I, O, In, Out, App>): Definition<WireInput<I, In>, WireOutput<O, Out>> {
  return define(options, { name: "defineFunction", values: true, replies: true });
}

/** A value in, and nothing out but `batchItemFailures`. */
export function defineConsumer<
  const I extends Schema = undefined,
  In extends Parsed<I> = Parsed<I>,
  App = undefined,
  Out = unknown,
>(options: ConsumerOptions<I, In, App, Out>): Definition<WireInput<I, In>, Consumed<Out>> {
  return define(options, { name: "defineConsumer", values: true, replies: false });
}

/** Bytes in; bytes, a string or a stream out. */
export function defineRawFunction<App = undefined>(options: RawFunctionOptions<App>): Definition<Body, Uint8Array> {
  return define(options, { name: "defineRawFunction", values: false, replies: true });
}

/** Bytes in, nothing out. */
export function defineRawConsumer<App = undefined>(options: RawConsumerOptions<App>): Definition<Body, Uint8Array> {
  return define(options, { name: "defineRawConsumer", values: false, replies: false });
}

function define<Event, Result>(given: unknown, kind: Kind): Definition<Event, Result> {
  return {
    async [INITIALIZE]() {
      const options = readOptions(given, kind);
      return createService(options, kind.values ? await valueLayer(options) : RAW_LAYER);
    },
  };
}
