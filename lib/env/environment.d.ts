import { Variable } from "./variable.js";
/** `undefined` unsets a variable. */
export type Variables = Readonly<Record<string, string | undefined>>;
export type InitializationType = "on-demand" | "provisioned-concurrency" | "snap-start" | "lambda-managed-instances";
/** The process's variables. The typed accessors throw, naming the variable, where Lambda would have set it. */
export declare class Environment {
    #private;
    get(name: string): Variable;
    /** A copy in which `variables` outrank the rest. */
    with(variables: Variables): Environment;
    get isLambda(): boolean;
    get functionName(): string;
    get functionVersion(): string;
    get memoryLimitInMB(): number;
    get region(): string;
    get taskRoot(): string;
    get runtimeDir(): string;
    /** Absent under SnapStart. */
    get logGroupName(): string | undefined;
    /** Absent under SnapStart. */
    get logStreamName(): string | undefined;
    get initializationType(): InitializationType;
    /** 1, except on Managed Instances. */
    get maxConcurrency(): number;
}
