// VPC Lattice, event versions 1 and 2.

import { singleValueReply } from "./alb.js";
import { encodeComponent, type HttpFormat, joinQuery, pairsOf, type ValueMap } from "./format.js";

interface LatticeEvent {
  readonly method: string;
  readonly headers?: ValueMap;
  readonly body?: string | null;
  // Version 2
  readonly path?: string;
  readonly queryStringParameters?: ValueMap;
  readonly isBase64Encoded?: boolean;
  // Version 1
  readonly raw_path?: string;
  readonly query_string_parameters?: ValueMap;
  readonly is_base64_encoded?: boolean;
}

export const lattice: HttpFormat<LatticeEvent> = {
  read(event) {
    const [path = "/", ...query] = (event.raw_path ?? event.path ?? "/").split("?");
    const parameters = pairsOf(event.query_string_parameters ?? event.queryStringParameters);
    return {
      method: event.method,
      path,
      query: query.length > 0 ? query.join("?") : joinQuery(parameters, encodeUnlessEncoded),
      headers: pairsOf(event.headers),
      body: event.body,
      isBase64Encoded: event.is_base64_encoded ?? event.isBase64Encoded,
    };
  },
  write: (head) => singleValueReply(head, "VPC Lattice takes one per response"),
  canStream: () => false,
};

/** AWS does not say whether these values arrive decoded, so escapes that are there are kept. */
function encodeUnlessEncoded(text: string): string {
  return /^(?:[^%&#\s]|%[\da-f]{2})*$/i.test(text) ? text : encodeComponent(text);
}
