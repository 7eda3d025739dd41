import type { BuildOptions, Progress } from "../build/options.js";
import type { Lambda } from "./aws.js";

/** What the user named. Whatever is undefined stays as it is on Lambda. */
export interface Wanted {
  readonly name: string;
  readonly build: BuildOptions;
  /** False lets an existing function keep its architecture. */
  readonly targetIsNamed: boolean;
  readonly region: string | undefined;
  /** An ARN or a name. */
  readonly role: string | undefined;
  readonly memory: number | undefined;
  readonly timeout: number | undefined;
  readonly env: Readonly<Record<string, string>>;
  /** True keeps the auth of an existing URL, and gives a new one IAM's. */
  readonly url: boolean | "iam" | "public" | undefined;
  readonly removesUrl: boolean;
  /** Variables to remove. */
  readonly unsetEnv: readonly string[];
  readonly alias: string | undefined;
  readonly snapStart: boolean | undefined;
  readonly bucket: string | undefined;
  /** For a new function. */
  readonly defaults: { readonly memory: number; readonly timeout: number };
}

/** Planning only reads. Every change is a step, so that a dry run prints exactly what a real one does. */
export interface Step {
  readonly description: string;
  run(): Promise<unknown>;
  /** Takes the change back, if it was made: the code that is running may not suit it. False if it was not. */
  undo?(): Promise<unknown>;
  /** For a step that puts new code in place, after which nothing is undone: whether it has. */
  tookEffect?(): Promise<boolean>;
  /** It only prepares, and the function does not notice. */
  readonly prepares?: boolean;
}

export interface Found {
  roleArn?: string | undefined;
  arn?: string | undefined;
  url?: string | undefined;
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
  /** Filled in as they become known. */
  readonly found: Found;
}
