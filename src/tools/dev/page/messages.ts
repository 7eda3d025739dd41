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

export interface FunctionState {
  readonly label: string;
  readonly functionUrl: string | undefined;
  problem: string | undefined;
  /** Oldest first. */
  readonly entries: Entry[];
}

export type Message =
  | { readonly type: "hello"; readonly functions: readonly FunctionState[] }
  | { readonly type: "build"; readonly label: string; readonly problem: string | undefined }
  | { readonly type: "entry"; readonly label: string; readonly entry: Entry };

/** What the page's form says, as it was typed. */
export interface FormRequest {
  readonly label: string;
  readonly method: string;
  readonly path: string;
  readonly headers: string;
  readonly body: string;
}

/** What the page reads of an event that is an HTTP request, in either version of API Gateway's format. */
export interface HttpEvent {
  readonly requestContext?: { readonly http?: { readonly method?: string } };
  readonly httpMethod?: string;
  readonly path?: string;
  readonly rawPath?: string;
  readonly rawQueryString?: string;
  readonly headers?: Readonly<Record<string, string>>;
  readonly body?: string;
  readonly isBase64Encoded?: boolean;
}
