// Builds a function, and says how its code gets to where Lambda can take it.

import type { Architecture } from "@aws-sdk/client-lambda";
import { type Built, build } from "../build/build.js";
import type { Target } from "../build/options.js";
import { UserError } from "../user-error.js";
import type { Deployment, Upload } from "./deployment.js";
import type { Current } from "./function-state.js";
import { type Host, planHost } from "./host.js";
import { ZipUpload } from "./zip-upload.js";

export interface Code {
  readonly upload: Upload;
  readonly architecture: Architecture;
  readonly host: Host;
  readonly built: Built;
}

export async function buildCode(deployment: Deployment, current: Current | undefined): Promise<Code> {
  const { wanted, progress } = deployment;
  checkPackageType(deployment, current);
  const prefersArm = current ? current.Architectures?.[0] === "arm64" : wanted.prefersArm;
  const target: Target = prefersArm && !wanted.targetIsNamed ? "bun-linux-arm64" : wanted.build.target;
  const options = { ...wanted.build, target, zip: true, skipsRuntimeImage: true };
  const built = await build(options, progress);
  deployment.found.built = built;
  const { archives, image, hasAddons } = built;
  // JavaScript runs on either, but addons are fetched for x64.
  const isArm = target === "node" ? prefersArm && !hasAddons : target === "bun-linux-arm64";
  if (prefersArm && !isArm && target === "node")
    progress.warn(`${wanted.name} moves from arm64 to x86_64, as --target=node ships addons for x64. Check its layers`);
  return {
    upload: image
      ? await (await import("./image-upload.js")).planImageUpload(deployment, image)
      : new ZipUpload(deployment, wanted.name, archives["function.zip"] as Uint8Array, options.sharing),
    architecture: isArm ? "arm64" : "x86_64",
    host: await planHost(deployment, options, built),
    built,
  };
}

function checkPackageType({ wanted }: Deployment, current: Current | undefined): void {
  const wantsImage = wanted.build.package === "image";
  const { EntryPoint = [], Command = [], WorkingDirectory } = current?.ImageConfigResponse?.ImageConfig ?? {};
  if (wantsImage && (EntryPoint.length > 0 || Command.length > 0 || WorkingDirectory))
    throw new UserError(
      `${wanted.name} overrides its image's entry point, command or working directory, so bunstrap's image would not start. Clear that, or deploy under another --name`,
    );
  const isOsOnly = wanted.build.target !== "node" && ["single", "shared"].includes(wanted.build.package ?? "single");
  if (current?.DurableConfig && isOsOnly)
    throw new UserError(
      `${wanted.name} is a durable function, which Lambda does not run on provided.al2023. Use --package=runtime`,
    );
  if (!current || (current.PackageType === "Image") === wantsImage) return;
  throw new UserError(
    wantsImage
      ? `${wanted.name} was made from a zip, and Lambda cannot change a zip function into an image. Deploy under another --name and move its triggers, or delete it first`
      : `${wanted.name} runs a container image, and cannot take a zip. Use --package=image, or another --name`,
  );
}
