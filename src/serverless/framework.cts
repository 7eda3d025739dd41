// The parts of the Serverless Framework, and of osls, that the plugin uses. Neither ships types for them.

/** The build's flags, under `custom.bunstrap` or a function's `bunstrap`. */
export interface Settings {
  readonly package?: string;
  readonly target?: string;
  readonly native?: boolean;
  readonly plugin?: readonly string[];
  readonly bun?: string;
  readonly pack?: boolean;
  readonly runtimeArn?: string;
  readonly include?: readonly string[];
  readonly define?: Readonly<Record<string, string>>;
  readonly loader?: Readonly<Record<string, string>>;
}

interface Packaging {
  readonly artifact?: string;
  readonly disable?: boolean;
  readonly individually?: boolean;
  readonly patterns?: readonly string[];
}

export interface FunctionDefinition {
  handler?: string;
  runtime?: string;
  layers?: readonly unknown[];
  package?: Packaging;
  environment?: Readonly<Record<string, unknown>>;
  readonly architecture?: string;
  readonly durableConfig?: object;
  readonly events?: readonly { readonly cloudFront?: unknown }[];
  readonly bunstrap?: Settings | boolean;
}

export interface DeployedFunction {
  readonly Runtime?: string;
  readonly Handler?: string;
  readonly Environment?: { readonly Variables?: Readonly<Record<string, string>> };
  readonly Architectures?: readonly string[];
  readonly Layers?: readonly { readonly Arn: string }[];
  readonly RuntimeConfig?: { readonly RuntimeAlias: string };
}

export interface Framework {
  readonly serviceDir: string;
  readonly classes: { readonly Error: new (message: string) => Error };
  readonly configSchemaHandler: {
    defineFunctionProperties(provider: string, schema: object): void;
    defineCustomProperties(schema: object): void;
  };
  readonly pluginManager: { readonly plugins: readonly Partial<FileFinder & LayerCompiler>[] };
  readonly service: {
    readonly service: string;
    readonly custom?: { readonly bunstrap?: Settings };
    readonly plugins?: readonly string[] | { readonly modules?: readonly string[] };
    package?: Packaging;
    readonly functions: Readonly<Record<string, FunctionDefinition>>;
    layers?: Record<string, object>;
    readonly provider: {
      readonly runtime?: string;
      readonly architecture?: string;
      readonly layers?: readonly unknown[];
      readonly environment?: Readonly<Record<string, unknown>>;
      readonly compiledCloudFormationTemplate: { readonly Resources: Record<string, { readonly Properties: object }> };
      readonly remoteFunctionData?: { readonly Configuration: DeployedFunction };
    };
  };
  getProvider(name: "aws"): {
    getStage(): string;
    readonly naming: { getLambdaLogicalId(key: string): string; getLambdaLayerLogicalId(key: string): string };
  };
}

/** The framework's own packaging plugin. It throws if nothing matches. */
export interface FileFinder {
  resolveFilePathsFromPatterns(patterns: { include: readonly string[]; exclude: readonly string[] }): Promise<string[]>;
}

export interface Log {
  notice(message: string): void;
  warning(message: string): void;
}

/** The framework's own plugin for layers. */
export interface LayerCompiler {
  compareWithLastLayer(name: string): Promise<void>;
}
