// Publishes the layer, for itself or for the functions that share its Bun.

import { GetLayerVersionCommand, PublishLayerVersionCommand, paginateListLayerVersions } from "@aws-sdk/client-lambda";
import { build } from "../build/build.js";
import { architectureOf, type BuildOptions, isLayer } from "../build/options.js";
import { ifExists } from "./aws.js";
import type { Deployment, Step } from "./deployment.js";
import { ZipUpload } from "./zip-upload.js";

export interface SharedLayer {
  /** Known once the steps have run. */
  arn: string | undefined;
  readonly steps: Step[];
}

/** Ends the description of a version that was published for functions, and not for its own sake. */
export const FOR_SHARING = ", for --package=shared";

export function defaultLayerName({ target }: Pick<BuildOptions, "target">): string {
  return `bunstrap-${architectureOf(target)}`;
}

/** For `--layer`: publishes a version, unless the latest one is the same. */
export async function planLayer(deployment: Deployment): Promise<Step[]> {
  const { wanted, found, progress } = deployment;
  const { archives } = await build({ ...wanted.build, zip: true }, progress);
  const upload = new ZipUpload(deployment, wanted.name, archives["layer.zip"] as Uint8Array);
  found.arn = await deployment.lookUp(() => findVersion(deployment, wanted.name, upload, "latest"));
  const run = async (): Promise<void> => {
    found.arn = await publish(deployment, wanted.name, upload, wanted.build);
  };
  return found.arn ? [] : [...upload.steps(false), { description: describe(wanted.name, upload), run }];
}

/** For a function: any version with the same bytes will do, so an account gets each Bun once in a region. */
export async function planSharedLayer(
  deployment: Deployment,
  zip: Uint8Array,
  options: BuildOptions,
): Promise<SharedLayer> {
  const name = defaultLayerName(options);
  const upload = new ZipUpload(deployment, name, zip);
  const find = (): Promise<string | undefined> => findVersion(deployment, name, upload, "any");
  const layer: SharedLayer = { arn: await deployment.lookUp(find), steps: [] };
  const run = async (): Promise<void> => {
    // An earlier function of the same deploy may have published it by now.
    layer.arn = await find();
    if (layer.arn) return;
    for (const step of upload.steps(false)) await step.run();
    layer.arn = await publish(deployment, name, upload, options);
    deployment.found.publishedLayer = layer.arn;
  };
  if (!layer.arn)
    layer.steps.push({ description: `${describe(name, upload)}, unless it is there by then`, prepares: true, run });
  return layer;
}

function describe(name: string, upload: ZipUpload): string {
  return `Publish a version of the layer ${name} (${upload.size})`;
}

/** A list of versions has no hashes, so the description holds one, to say which versions are worth reading. */
async function findVersion(
  { lambda: client }: Deployment,
  LayerName: string,
  { sha256 }: ZipUpload,
  which: "latest" | "any",
): Promise<string | undefined> {
  const pages = await ifExists(Array.fromAsync(paginateListLayerVersions({ client }, { LayerName })));
  const versions = (pages ?? [])
    .flatMap((page) => page.LayerVersions ?? [])
    .sort((a, b) => Number(b.Version) - Number(a.Version));
  for (const [index, { Version: VersionNumber, Description }] of versions.entries()) {
    if (index > 0 && !(which === "any" && Description?.includes(sha256))) continue;
    const { Content, LayerVersionArn } = await client.send(new GetLayerVersionCommand({ LayerName, VersionNumber }));
    if (Content?.CodeSha256 === sha256) return LayerVersionArn;
  }
  return undefined;
}

async function publish(
  { lambda }: Deployment,
  LayerName: string,
  upload: ZipUpload,
  options: BuildOptions,
): Promise<string | undefined> {
  const published = await upload.send((Content) =>
    lambda.send(
      new PublishLayerVersionCommand({
        LayerName,
        Description: `bunstrap, with Bun ${options.bun ?? Bun.version} (${upload.sha256})${isLayer(options) ? "" : FOR_SHARING}`,
        CompatibleRuntimes: ["provided.al2023"],
        CompatibleArchitectures: [options.target === "bun-linux-arm64" ? "arm64" : "x86_64"],
        Content,
      }),
    ),
  );
  return published.LayerVersionArn;
}
