// bunstrap/serverless: a plugin for the Serverless Framework and osls, which builds each Node.js function.

import fs = require("node:fs");
import os = require("node:os");
import path = require("node:path");
import cli = require("../tools/cli/from-node.cjs");

import type { DeployedFunction, Framework, FunctionDefinition, Log, Settings } from "./framework.cjs";

const texts = { type: "array", items: { type: "string" } };
const table = { type: "object", additionalProperties: { type: "string" } };
const each = (names: string, schema: object): object =>
  Object.fromEntries(names.split(" ").map((name) => [name, schema]));
const PROPERTIES = {
  package: { enum: ["single", "shared", "runtime"] },
  ...each("bun transport tsconfig runtimeArn", { type: "string" }),
  ...each("server stream pack", { type: "boolean" }),
  ...each("include external bundle fromLayer plugin", texts),
  ...each("define loader", table),
};
const SETTINGS = { type: "object", properties: PROPERTIES, additionalProperties: false };

/** Where the framework looks for artifacts, and from where `package --package` moves them. */
const ARTIFACTS = ".serverless";
const BUILT_BY_FRAMEWORK = /\.serverless[\\/]build[\\/]/;
const DIRECT_UPLOAD_LIMIT = 52_428_800;
// biome-ignore lint/suspicious/noTemplateCurlyInString: CloudFormation fills these in.
const OWN_RUNTIME = "arn:${AWS::Partition}:lambda:${AWS::Region}:${AWS::AccountId}:runtime/bunstrap";
const EXTENSIONS = ["ts", "tsx", "mts", "cts", "js", "mjs", "cjs", "jsx"];

/** What a built function needs of Lambda. */
interface Host {
  readonly architecture: string;
  readonly layerName?: string;
  readonly runtime?: { readonly RuntimeArn: unknown; readonly RuntimeAlias: string };
}

class BunstrapPlugin {
  readonly hooks: Readonly<Record<string, () => unknown>>;
  readonly #framework: Framework;
  readonly #log: Log;
  readonly #hosts = new Map<string, Host>();

  constructor(framework: Framework, options: { readonly function?: string }, { log }: { readonly log: Log }) {
    this.#framework = framework;
    this.#log = log;
    const { configSchemaHandler: schemas } = framework;
    schemas.defineCustomProperties({ type: "object", properties: { bunstrap: SETTINGS } });
    schemas.defineFunctionProperties("aws", { properties: { bunstrap: { anyOf: [{ type: "boolean" }, SETTINGS] } } });
    this.hooks = {
      "before:package:createDeploymentArtifacts": () => this.#buildAll(Object.keys(framework.service.functions)),
      "after:package:compileFunctions": () => this.#nameRuntimes(),
      "before:deploy:function:packageFunction": async () => {
        await this.#buildAll([options.function as string]);
        this.#prepareUpdate(options.function as string);
      },
    };
  }

  async #buildAll(keys: readonly string[]): Promise<void> {
    for (const key of keys) {
      const it = this.#framework.service.functions[key];
      if (
        it?.bunstrap !== false &&
        BUILT_BY_FRAMEWORK.test(it?.package?.artifact ?? this.#framework.service.package?.artifact ?? "")
      )
        this.#fail(key, "The framework's own esbuild has built it. Turn that off with `build: { esbuild: false }`");
      if (!it || !this.#takes(it)) continue;
      const obstacle = obstacleTo(it);
      if (obstacle)
        this.#log.warning(
          `${key} stays on Node.js, as ${obstacle}. Set \`bunstrap: false\` on it to hide this warning`,
        );
      else await this.#build(key, it).catch((error: Error) => this.#fail(key, error.message));
    }
  }

  /** With no runtime named, the framework takes Node.js. */
  #takes(it: FunctionDefinition): boolean {
    const { provider, package: common } = this.#framework.service;
    const isPrebuilt = it.package?.artifact ?? (!it.package?.individually && common?.artifact);
    const runtime = it.runtime ?? provider.runtime ?? "nodejs";
    return (
      Boolean(it.handler) &&
      runtime.startsWith("nodejs") &&
      it.bunstrap !== false &&
      !isPrebuilt &&
      !it.package?.disable
    );
  }

  async #build(key: string, it: FunctionDefinition): Promise<void> {
    const { serviceDir: cwd, service } = this.#framework;
    this.#log.notice(`Building ${key} with bunstrap`);
    const { package: packaging = "single", bun = cli.defaultBun(cwd), runtimeArn, ...settings } = this.#settingsOf(it);
    const architecture = it.architecture ?? service.provider.architecture ?? "x86_64";
    const target = cli.targetOf(architecture);
    const include = [...(settings.include ?? []), ...(await this.#dataFiles(it))];
    // The runtime takes the same zip as the layer, and is published apart from the service.
    const flags = cli.toFlags({
      ...settings,
      include,
      target,
      bun,
      zip: true,
      package: packaging === "runtime" ? "shared" : packaging,
    });
    const artifact = this.#artifact(`${key}.zip`, "function.zip", (outdir) =>
      cli.run(["build", ...this.#entryAndHandler(it.handler as string), ...flags, `--outdir=${outdir}`], { cwd }),
    );
    // Without `individually`, a deploy would look for a zip of the whole service too.
    Object.assign(it, { runtime: "provided.al2023", handler: "bootstrap", package: { artifact, individually: true } });

    const RuntimeArn = runtimeArn ?? { "Fn::Sub": OWN_RUNTIME };
    this.#hosts.set(key, {
      architecture,
      ...(packaging === "shared" && { layerName: this.#addLayer(it, architecture, bun, settings.pack) }),
      ...(packaging === "runtime" && { runtime: { RuntimeArn, RuntimeAlias: cli.runtimeAlias(target, bun) } }),
    });
  }

  #settingsOf({ bunstrap }: FunctionDefinition): Settings {
    const [common = {}, own] = [this.#framework.service.custom?.bunstrap, typeof bunstrap === "object" ? bunstrap : {}];
    const settings = {
      ...common,
      ...own,
      define: { ...common.define, ...own.define },
      loader: { ...common.loader, ...own.loader },
    };
    // The framework only warns of a key that its schema lacks.
    const unknown = Object.keys(settings).find((name) => !(name in PROPERTIES));
    if (unknown)
      throw new Error(`There is no bunstrap setting "${unknown}". Known: ${Object.keys(PROPERTIES).join(", ")}`);
    if (!PROPERTIES.package.enum.includes(settings.package ?? "single"))
      throw new Error("`package` must be single, shared or runtime");
    return settings;
  }

  /** As Node's runtime does, it splits the last part at its first dot. Bundler plugins let a file's name have dots too. */
  #entryAndHandler(handler: string): string[] {
    const name = path.posix.basename(handler);
    const splits = [...name.matchAll(/\./g)].map(({ index }) => handler.length - name.length + index);
    for (const at of splits) {
      const entry = EXTENSIONS.map((type) => `${handler.slice(0, at)}.${type}`).find((file) =>
        fs.existsSync(path.resolve(this.#framework.serviceDir, file)),
      );
      if (entry) return [entry, `--handler=${handler.slice(at + 1)}`];
    }
    throw new Error(
      `The handler ${handler} names no file. If a layer holds it, set \`bunstrap: false\` on the function`,
    );
  }

  /** The files that `package.patterns` adds, at their paths from the service. Code is left to the build. */
  async #dataFiles(it: FunctionDefinition): Promise<string[]> {
    const { service, pluginManager } = this.#framework;
    const include = [...(service.package?.patterns ?? []), ...(it.package?.patterns ?? [])];
    if (include.every((pattern) => pattern.startsWith("!"))) return [];
    const finder = pluginManager.plugins.find((plugin) => plugin.resolveFilePathsFromPatterns);
    if (!finder?.resolveFilePathsFromPatterns)
      throw new Error("Cannot read `package.patterns` in this framework. Use `include` under `bunstrap`");
    const files = await finder
      .resolveFilePathsFromPatterns({ include, exclude: ["**"] })
      .catch((error: NodeJS.ErrnoException) => {
        if (error.code === "NO_MATCHED_FILES") return [];
        throw error;
      });
    const isData = (file: string): boolean =>
      !/(^|\/)(node_modules|\.serverless|\.git)\/|\.[cm]?[jt]sx?(\.map)?$/.test(file);
    // Bundled code finds a file beside itself by the plain form, and from the working directory by the other.
    return files.filter(isData).flatMap((file) => [file, `${file}=${file}`]);
  }

  /** Returns the layer's name, which tells its Bun. */
  #addLayer(it: FunctionDefinition, architecture: string, bun: string, pack: boolean | undefined): string {
    const { service } = this.#framework;
    const aws = this.#framework.getProvider("aws");
    const key = `bunstrap-${architecture}-${bun.replaceAll(".", "-")}${pack === false ? "-plain" : ""}`;
    const name = `${service.service}-${aws.getStage()}-${key}`;
    if (!service.layers?.[key]) this.#allowOffline(key);
    service.layers ??= {};
    service.layers[key] ??= {
      name,
      compatibleRuntimes: ["provided.al2023"],
      compatibleArchitectures: [architecture],
      package: {
        artifact: this.#artifact(`${key}.zip`, "layer.zip", (outdir) =>
          cli.buildLayer(cli.toFlags({ target: cli.targetOf(architecture), bun, pack }), outdir),
        ),
      },
    };
    // Last, as a later layer's bootstrap would win over it.
    it.layers = [...(it.layers ?? service.provider.layers ?? []), { Ref: aws.naming.getLambdaLayerLogicalId(key) }];
    return name;
  }

  /** The framework asks AWS whether a layer is uploaded already. That only saves an upload, so `package` must work without it. */
  #allowOffline(key: string): void {
    const layers = this.#framework.pluginManager.plugins.find((plugin) => plugin.compareWithLastLayer);
    const compare = layers?.compareWithLastLayer?.bind(layers);
    if (layers && compare)
      layers.compareWithLastLayer = (name) => (name === key ? compare(name).catch(() => {}) : compare(name));
  }

  /** Keeps one file of a build, and returns its path from the service. */
  #artifact(name: string, built: string, build: (outdir: string) => unknown): string {
    const outdir = fs.mkdtempSync(path.join(os.tmpdir(), "bunstrap-"));
    try {
      build(outdir);
      fs.cpSync(path.join(outdir, built), path.join(this.#framework.serviceDir, ARTIFACTS, name));
      return path.join(ARTIFACTS, name);
    } finally {
      fs.rmSync(outdir, { recursive: true, force: true });
    }
  }

  /** osls knows no customer-managed runtimes, so they go straight into its template. */
  #nameRuntimes(): void {
    const { Resources } = this.#framework.service.provider.compiledCloudFormationTemplate;
    for (const [key, { runtime }] of this.#hosts) {
      const resource = Resources[this.#framework.getProvider("aws").naming.getLambdaLogicalId(key)];
      if (runtime && resource) Object.assign(resource.Properties, { Runtime: "custom", RuntimeConfig: runtime });
    }
  }

  /** `deploy function` does not change the runtime or its Bun, so new code must fit those that are there. */
  #prepareUpdate(key: string): void {
    const { service, serviceDir } = this.#framework;
    const [it, host, deployed] = [
      service.functions[key],
      this.#hosts.get(key),
      service.provider.remoteFunctionData?.Configuration,
    ];
    if (!it || !host) return;
    if (deployed && !canRunOn(deployed, host))
      this.#fail(
        key,
        "On Lambda it has another runtime, architecture or Bun than this build needs. Run a full `deploy` once",
      );
    if (fs.statSync(path.join(serviceDir, it.package?.artifact ?? "")).size > DIRECT_UPLOAD_LIMIT)
      this.#fail(
        key,
        "Its zip is over the 50 MB that `deploy function` can upload. Run a full `deploy`, or set `package: runtime`",
      );
    // Version 4 of the framework would otherwise move the function off the runtime.
    if (host.runtime) it.runtime = "custom";
  }

  #fail(key: string, problem: string): never {
    throw new this.#framework.classes.Error(`${key}: ${problem}`);
  }
}

function obstacleTo({ durableConfig, events = [] }: FunctionDefinition): string | undefined {
  if (events.some((event) => event.cloudFront)) return "Lambda@Edge has no custom runtimes";
  return durableConfig ? "the framework allows a durable function only on AWS's own runtimes" : undefined;
}

function canRunOn(
  { Runtime, RuntimeConfig, Layers = [], Architectures = ["x86_64"] }: DeployedFunction,
  host: Host,
): boolean {
  if (Architectures[0] !== host.architecture) return false;
  // An older framework's SDK drops the field that names the alias.
  if (host.runtime)
    return (
      Runtime === "custom" && (RuntimeConfig?.RuntimeAlias ?? host.runtime.RuntimeAlias) === host.runtime.RuntimeAlias
    );
  return (
    Runtime === "provided.al2023" &&
    (!host.layerName || Layers.some(({ Arn }) => Arn.includes(`:layer:${host.layerName}:`)))
  );
}

export = BunstrapPlugin;
