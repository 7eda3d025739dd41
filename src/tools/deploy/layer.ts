import { GetLayerVersionCommand, ListLayerVersionsCommand, PublishLayerVersionCommand } from "@aws-sdk/client-lambda";
import { build } from "../build/build.js";
import { unless } from "./aws.js";
import type { Deployment, Step } from "./plan.js";
import { Upload } from "./upload.js";

/** Publishes a version, unless the latest one is the same. */
export async function planLayer(deployment: Deployment): Promise<Step[]> {
  const { wanted, lambda, lookUp, found, progress } = deployment;
  const LayerName = wanted.name;
  const latest = await lookUp(async () => {
    const list = await unless("ResourceNotFoundException", lambda.send(new ListLayerVersionsCommand({ LayerName })));
    const VersionNumber = Math.max(0, ...(list?.LayerVersions ?? []).map(({ Version = 0 }) => Version));
    return VersionNumber > 0 ? lambda.send(new GetLayerVersionCommand({ LayerName, VersionNumber })) : undefined;
  });
  const { zipPath } = await build({ ...wanted.build, zip: true }, progress);
  const upload = new Upload(deployment, zipPath as string);
  found.arn = latest?.LayerVersionArn;
  if (latest?.Content?.CodeSha256 === upload.sha256) return [];

  const architecture = wanted.build.target === "bun-linux-arm64" ? "arm64" : "x86_64";
  const run = async (): Promise<void> => {
    const publish = new PublishLayerVersionCommand({
      LayerName,
      Description: `bunstrap, with Bun ${Bun.version}`,
      CompatibleRuntimes: ["provided.al2023"],
      CompatibleArchitectures: [architecture],
      Content: upload.source,
    });
    found.arn = (await lambda.send(publish)).LayerVersionArn;
  };
  return [
    ...upload.steps(),
    { description: `Publish a version of the layer ${LayerName} (${architecture}, ${upload.size})`, run },
  ];
}
