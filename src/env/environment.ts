import { Variable } from "./variable.js";

/** `undefined` unsets a variable. */
export type Variables = Readonly<Record<string, string | undefined>>;

export type InitializationType = "on-demand" | "provisioned-concurrency" | "snap-start" | "lambda-managed-instances";

/** The process's variables. The typed accessors throw, naming the variable, where Lambda would have set it. */
export class Environment {
  readonly #overrides: Variables;

  /** @internal `init` and `context.env` provide one. */
  constructor(overrides: Variables = {}) {
    this.#overrides = overrides;
  }

  get(name: string): Variable {
    const value = Object.hasOwn(this.#overrides, name) ? this.#overrides[name] : process.env[name];
    return new Variable("Environment variable", name, typeof value === "string" ? value : undefined);
  }

  /** A copy in which `variables` outrank the rest. */
  with(variables: Variables): Environment {
    return new Environment({ ...this.#overrides, ...variables });
  }

  get isLambda(): boolean {
    // An image has no handler.
    return ["_HANDLER", "AWS_LAMBDA_RUNTIME_API"].some((name) => this.get(name).isPresent());
  }

  get functionName(): string {
    return this.get("AWS_LAMBDA_FUNCTION_NAME").get();
  }

  get functionVersion(): string {
    return this.get("AWS_LAMBDA_FUNCTION_VERSION").get();
  }

  get memoryLimitInMB(): number {
    return this.get("AWS_LAMBDA_FUNCTION_MEMORY_SIZE").asNumber().get();
  }

  get region(): string {
    return this.get("AWS_REGION")
      .or(() => this.get("AWS_DEFAULT_REGION"))
      .get();
  }

  get taskRoot(): string {
    return this.get("LAMBDA_TASK_ROOT").get();
  }

  get runtimeDir(): string {
    return this.get("LAMBDA_RUNTIME_DIR").get();
  }

  /** Absent under SnapStart. */
  get logGroupName(): string | undefined {
    return this.get("AWS_LAMBDA_LOG_GROUP_NAME").orElse(undefined);
  }

  /** Absent under SnapStart. */
  get logStreamName(): string | undefined {
    return this.get("AWS_LAMBDA_LOG_STREAM_NAME").orElse(undefined);
  }

  get initializationType(): InitializationType {
    return this.get("AWS_LAMBDA_INITIALIZATION_TYPE").orElse("on-demand") as InitializationType;
  }

  /** 1, except on Managed Instances. */
  get maxConcurrency(): number {
    return this.get("AWS_LAMBDA_MAX_CONCURRENCY").asNumber().orElse(1);
  }
}
