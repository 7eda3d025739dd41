type Arguments = Parameters<typeof fetch>;

/** The arguments of a `fetch`, with further options. Its second may be a Request, of which a spread would leave nothing. */
export function withOptions([input, init]: Arguments, options: RequestInit): Arguments {
  return init instanceof Request ? [new Request(input as string, init), options] : [input, { ...init, ...options }];
}
