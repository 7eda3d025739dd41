// Bytes to values and back: deserialize, validate, filter; then filter, validate, serialize.

import { BYTES_TYPE, JSON_TYPE } from "../../runtime/service.js";
import { parseJson, stringifyJson } from "./json.js";
import type { Options } from "./options.js";
import { expectBody, type Layer, type Step } from "./pipeline.js";
import { compileSchema } from "./validation/compile.js";

export async function valueLayer({ input, output, filters, serializer }: Options): Promise<Layer> {
  const deserialize: Step = serializer.deserialize
    ? (bytes, call): unknown => serializer.deserialize?.(bytes as Uint8Array, call.context)
    : (bytes): unknown => parseJson(bytes as Uint8Array);
  const serialize: Step = serializer.serialize
    ? async (value, call): Promise<unknown> =>
        expectBody(await serializer.serialize?.(value, call.context), "serialize")
    : stringifyJson;

  return {
    inbound: [
      deserialize,
      ...(input === undefined ? [] : [await compileSchema(input, "input")]),
      ...filters.request.map(
        (filter): Step =>
          (value, call) =>
            filter(value, call.context),
      ),
    ],
    outbound: [
      ...filters.response.map(
        (filter): Step =>
          (value, call) =>
            filter(value, call.context, call.value),
      ),
      ...(output === undefined ? [] : [await compileSchema(output, "output")]),
      serialize,
    ],
    nothing: "null",
    takesJson: !serializer.deserialize,
    contentType: serializer.serialize ? BYTES_TYPE : JSON_TYPE,
    peek: parseJson,
  };
}
