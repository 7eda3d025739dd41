import type { FunctionCode } from "@aws-sdk/client-lambda";
import type { Built } from "../build/build.js";
import type { BuildOptions, Progress } from "../build/options.js";
import type { Lambda } from "./aws.js";
import type { Journal } from "./journal.js";

/** What the user named. Whatever is undefined stays as it is on Lambda. */
export interface Wanted {
  readonly subject: "function" | "layer" | "runtime";
  readonly name: string;
  readonly build: BuildOptions;
  /** False lets an existing function keep its architecture. */
  readonly targetIsNamed: boolean;
  /** For a new function with --target=node, which runs on either architecture. */
  readonly prefersArm?: boolean;
  readonly region: string | undefined;
  /** An ARN or a name. */
  readonly role: string | undefined;
  readonly memory?: number | undefined;
  readonly timeout?: number | undefined;
  readonly env: Readonly<Record<string, string>>;
  /** True keeps the auth of an existing URL, and gives a new one IAM's. */
  readonly url?: boolean | "iam" | "public" | undefined;
  readonly removesUrl: boolean;
  /** Variables to remove. */
  readonly unsetEnv: readonly string[];
  readonly alias?: string | undefined;
  readonly snapStart?: boolean | undefined;
  /** Whether to delete the SnapStart versions that nothing needs. */
  readonly prunes: boolean;
  readonly bucket: string | undefined;
  /** For a new function. */
  readonly defaults: { readonly memory: number; readonly timeout: number };
}

/** Planning only reads. Every change is a step, so that a dry run prints exactly what a real one does. */
export interface Step {
  readonly description: string;
  run(): Promise<unknown>;
  /** It only prepares, and the function does not notice. */
  readonly prepares?: boolean;
}

/** A part of a plan that chooses each of its steps by what it then observes. */
export interface Loop {
  /** The steps that it would still take if all went well. */
  left(): string[];
  run(take: (step: Step) => Promise<void>): Promise<void>;
}

export interface Upload {
  /** As Lambda reports it. */
  readonly sha256: string;
  readonly size: string;
  /** `ahead` asks to have the code at AWS before the call that takes it, as that call must be quick. */
  steps(ahead: boolean): Step[];
  /** Makes the call that takes the code, once the steps have run. */
  send<T>(call: (source: FunctionCode) => Promise<T>): Promise<T>;
}

export interface Found {
  built?: Built;
  roleArn?: string | undefined;
  arn?: string | undefined;
  url?: string | undefined;
  isPublic?: boolean;
  runtime?: { readonly arn: string | undefined; readonly alias: string };
  /** The version of the shared layer, if this deployment published it. */
  publishedLayer?: string | undefined;
  /** The bucket that a zip went through. */
  bucket?: string;
  /** Such as "3 functions". */
  usersOfRuntime?: string;
  /** The published version that holds this deployment. */
  version?: string | undefined;
}

export interface Deployment {
  readonly wanted: Wanted;
  readonly lambda: Lambda;
  readonly progress: Progress;
  /** Makes a read-only call. In a dry run that cannot reach AWS, it finds nothing. */
  lookUp<T>(read: () => Promise<T>): Promise<T | undefined>;
  /** The values that no error may show. */
  readonly secrets: string[];
  /** What may surprise the user so much that a terminal asks first. */
  readonly concerns: string[];
  readonly journal: Journal;
  /** Filled in as they become known. */
  readonly found: Found;
}
