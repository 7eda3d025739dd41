// What runs a built function on Lambda: its own Bun, the service's layer, or the account's runtime.

import path = require("node:path");
import cli = require("../tools/cli/from-node.cjs");

import type { DeployedFunction, Framework, FunctionDefinition, Settings } from "./framework.cjs";

// biome-ignore lint/suspicious/noTemplateCurlyInString: CloudFormation fills these in.
const OWN_RUNTIME = "arn:${AWS::Partition}:lambda:${AWS::Region}:${AWS::AccountId}:runtime/bunstrap";
/** An older framework's SDK drops the field that names the runtime's alias, so a variable repeats it. */
const ALIAS_VARIABLE = "BUNSTRAP_RUNTIME_ALIAS";

interface Host {
  readonly architecture: string;
  readonly layerName?: string;
  readonly runtime?: { readonly RuntimeArn: unknown; readonly RuntimeAlias: string };
}

/** Gives the function what its packaging needs. */
function attach(it: FunctionDefinition, settings: Settings & { readonly bun: string }, framework: Framework): Host {
  const architecture = architectureOf(it, framework);
  if (settings.package === "shared") return { architecture, layerName: addLayer(it, settings, framework) };
  if (settings.package !== "runtime") return { architecture };
  const RuntimeAlias = cli.runtimeAlias(cli.targetOf(architecture), settings.bun);
  it.environment = { ...it.environment, [ALIAS_VARIABLE]: RuntimeAlias };
  return { architecture, runtime: { RuntimeArn: settings.runtimeArn ?? { "Fn::Sub": OWN_RUNTIME }, RuntimeAlias } };
}

function architectureOf(it: FunctionDefinition, { service }: Framework): string {
  return it.architecture ?? service.provider.architecture ?? "x86_64";
}

/** Returns the layer's name, which tells its Bun. */
function addLayer(
  it: FunctionDefinition,
  { bun, pack }: Settings & { readonly bun: string },
  framework: Framework,
): string {
  const { service, serviceDir: cwd } = framework;
  const [aws, architecture] = [framework.getProvider("aws"), architectureOf(it, framework)];
  const key = `bunstrap-${architecture}-${bun.replaceAll(".", "-")}${pack === false ? "-plain" : ""}`;
  const name = `${service.service}-${aws.getStage()}-${key}`;
  service.layers ??= {};
  if (!service.layers[key]) {
    const artifact = path.join(".serverless", `${key}.zip`);
    cli.buildAll({
      cwd,
      jobs: [{ settings: { target: cli.targetOf(architecture), bun, pack }, to: { zip: artifact } }],
    });
    service.layers[key] = {
      name,
      compatibleRuntimes: ["provided.al2023"],
      compatibleArchitectures: [architecture],
      package: { artifact },
    };
    allowOffline(key, framework);
  }
  // Last, as a later layer's bootstrap would win over it.
  it.layers = [...(it.layers ?? service.provider.layers ?? []), { Ref: aws.naming.getLambdaLayerLogicalId(key) }];
  return name;
}

/** The framework asks AWS whether a layer is uploaded already. That only saves an upload, so `package` must work without it. */
function allowOffline(key: string, { pluginManager }: Framework): void {
  const layers = pluginManager.plugins.find((plugin) => plugin.compareWithLastLayer);
  const compare = layers?.compareWithLastLayer?.bind(layers);
  if (layers && compare)
    layers.compareWithLastLayer = (name) => (name === key ? compare(name).catch(() => {}) : compare(name));
}

function isOn(
  host: Host,
  { Runtime, RuntimeConfig, Environment, Layers = [], Architectures = ["x86_64"] }: DeployedFunction,
): boolean {
  if (Architectures[0] !== host.architecture) return false;
  const alias = RuntimeConfig?.RuntimeAlias ?? Environment?.Variables?.[ALIAS_VARIABLE];
  if (host.runtime) return Runtime === "custom" && alias === host.runtime.RuntimeAlias;
  const hasLayer = !host.layerName || Layers.some(({ Arn }) => Arn.includes(`:layer:${host.layerName}:`));
  return Runtime === "provided.al2023" && hasLayer;
}

export = { architectureOf, attach, isOn };
