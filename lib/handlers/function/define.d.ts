import type { Body } from "../../runtime/service.js";
import { type Definition } from "./definition.js";
import type { KeepLiterals } from "./literals.js";
import type { Consumed, ConsumerOptions, FunctionOptions, Parsed, RawConsumerOptions, RawFunctionOptions, Returned, Schema, WireInput, WireOutput } from "./types.js";
/** A value in, a value out. */
export declare function defineFunction<const I extends Schema = undefined, const O extends Schema = undefined, In extends Parsed<I> = Parsed<I>, Out extends Returned<O> & KeepLiterals = Returned<O> & KeepLiterals, App = undefined>(options: FunctionOptions<I, O, In, Out, App>): Definition<WireInput<I, In>, WireOutput<O, Out>>;
/** A value in, and nothing out but `batchItemFailures`. */
export declare function defineConsumer<const I extends Schema = undefined, In extends Parsed<I> = Parsed<I>, App = undefined, Out = unknown>(options: ConsumerOptions<I, In, App, Out>): Definition<WireInput<I, In>, Consumed<Out>>;
/** Bytes in; bytes, a string or a stream out. */
export declare function defineRawFunction<App = undefined>(options: RawFunctionOptions<App>): Definition<Body, Uint8Array>;
/** Bytes in, nothing out. */
export declare function defineRawConsumer<App = undefined>(options: RawConsumerOptions<App>): Definition<Body, Uint8Array>;
