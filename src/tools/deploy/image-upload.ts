// Gets an image to Lambda, through the function's own ECR repository.

import type { Image } from "../build/artifacts/image/format.js";
import { megabytes } from "../size.js";
import type { Deployment, Step, Upload } from "./deployment.js";
import { Repository } from "./repository.js";

/** ECR's names are stricter than Lambda's. The hash keeps `Orders` and `orders` apart. */
export function repositoryName(functionName: string): string {
  const plain = functionName.toLowerCase().split(/[-_]+/).filter(Boolean).join("-");
  const suffix = plain === functionName ? [] : [Bun.SHA256.hash(functionName, "hex").slice(0, 8)];
  return `bunstrap/${[plain, ...suffix].filter(Boolean).join("-")}`;
}

export async function planImageUpload(deployment: Deployment, image: Image): Promise<Upload> {
  const repository = new Repository(deployment, repositoryName(deployment.wanted.name));
  const exists = await deployment.lookUp(() => repository.exists());
  const create: Step = {
    description: `Create the ECR repository ${repository.name}`,
    prepares: true,
    run: () => repository.create(),
  };
  const push: Step = {
    description: `Push the image to ${repository.name}`,
    prepares: true,
    run: () => repository.push(image),
  };
  return {
    sha256: image.manifest.digest.slice("sha256:".length),
    size: megabytes(image.layers.reduce((sum, { size }) => sum + size, 0)),
    steps: () => (exists ? [push] : [create, push]),
    send: (call) => call({ ImageUri: repository.uriOf(image) }),
  };
}
