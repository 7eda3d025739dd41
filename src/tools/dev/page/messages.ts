// What the server tells the page.

export interface Payload {
  readonly text: string;
  readonly bytes: number;
  /** True if `text` is only the start. */
  readonly clipped: boolean;
}

export interface Entry {
  readonly startedAt: number;
  readonly event: Payload;
  readonly reply: Payload;
  readonly streamed: boolean;
  readonly error: { readonly errorType: string; readonly errorMessage: string } | undefined;
  readonly logs: readonly string[];
  readonly durationMs: number;
  readonly initMs: number | undefined;
  readonly peakMemoryMB: number | undefined;
}

export interface EventNames {
  readonly saved: readonly string[];
  readonly examples: readonly string[];
}

export type Message =
  | { readonly type: "hello"; readonly name: string; readonly functionUrl: string; readonly history: readonly Entry[] }
  | { readonly type: "build"; readonly problem: string | undefined }
  | { readonly type: "entry"; readonly entry: Entry };
