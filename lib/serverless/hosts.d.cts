import type { DeployedFunction, Framework, FunctionDefinition, Settings } from "./framework.cjs";
interface Host {
    readonly architecture: string;
    readonly layerName?: string;
    readonly runtime?: {
        readonly RuntimeArn: unknown;
        readonly RuntimeAlias: string;
    };
}
/** Gives the function what its packaging needs. */
declare function attach(it: FunctionDefinition, settings: Settings & {
    readonly bun: string;
}, framework: Framework): Host;
declare function architectureOf(it: FunctionDefinition, { service }: Framework): string;
declare function isOn(host: Host, { Runtime, RuntimeConfig, Environment, Layers, Architectures }: DeployedFunction): boolean;
declare const _default: {
    architectureOf: typeof architectureOf;
    attach: typeof attach;
    isOn: typeof isOn;
};
export = _default;
