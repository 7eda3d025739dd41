// Gets an image to Lambda: it pushes to the function's own ECR repository what is not there yet.

import {
  CreateRepositoryCommand,
  DescribeRepositoriesCommand,
  ECRClient,
  GetAuthorizationTokenCommand,
  type Repository,
} from "@aws-sdk/client-ecr";
import type { FunctionCode } from "@aws-sdk/client-lambda";
import type { Image } from "../build/artifacts/image/format.js";
import { originOf } from "../build/artifacts/image/reference.js";
import { Registry } from "../build/artifacts/image/registry.js";
import { megabytes } from "../size.js";
import { unless } from "./aws.js";
import type { Deployment, Step } from "./plan.js";

/** Marks a repository that `delete` may remove. */
export const MADE_BY = { Key: "made-by", Value: "bunstrap deploy" };

/** ECR's names are stricter than Lambda's. The hash keeps `Orders` and `orders` apart. */
export function repositoryName(functionName: string): string {
  const plain = functionName.toLowerCase().split(/[-_]+/).filter(Boolean).join("-");
  const suffix = plain === functionName ? [] : [Bun.SHA256.hash(functionName, "hex").slice(0, 8)];
  return `bunstrap/${[plain, ...suffix].filter(Boolean).join("-")}`;
}

export async function findRepository(ecr: ECRClient, name: string): Promise<Repository | undefined> {
  const found = await unless(
    "RepositoryNotFoundException",
    ecr.send(new DescribeRepositoriesCommand({ repositoryNames: [name] })),
  );
  return found?.repositories?.[0];
}

export class ImageUpload {
  readonly sha256: string;
  readonly size: string;
  readonly #deployment: Deployment;
  readonly #image: Image;
  readonly #ecr: ECRClient;
  readonly #name: string;
  #uri: string | undefined;

  private constructor(deployment: Deployment, image: Image) {
    this.sha256 = image.manifest.digest.slice("sha256:".length);
    this.size = megabytes(image.layers.reduce((sum, { size }) => sum + size, 0));
    this.#deployment = deployment;
    this.#image = image;
    this.#ecr = new ECRClient({ region: deployment.wanted.region });
    this.#name = repositoryName(deployment.wanted.name);
  }

  static async plan(deployment: Deployment, image: Image): Promise<ImageUpload> {
    const upload = new ImageUpload(deployment, image);
    upload.#uri = (await deployment.lookUp(() => findRepository(upload.#ecr, upload.#name)))?.repositoryUri;
    return upload;
  }

  steps(): Step[] {
    const create = async (): Promise<void> => {
      const command = new CreateRepositoryCommand({ repositoryName: this.#name, tags: [MADE_BY] });
      this.#uri = (await this.#ecr.send(command)).repository?.repositoryUri;
    };
    return [
      ...(this.#uri ? [] : [{ description: `Create the ECR repository ${this.#name}`, prepares: true, run: create }]),
      { description: `Push the image to ${this.#name}`, prepares: true, run: () => this.#push() },
    ];
  }

  /** By digest, so that nobody can change what the function runs by moving a tag. */
  send<T>(call: (source: FunctionCode) => Promise<T>): Promise<T> {
    return call({ ImageUri: `${this.#uri}@${this.#image.manifest.digest}` });
  }

  async #push(): Promise<void> {
    const { progress, secrets } = this.#deployment;
    const { authorizationData = [] } = await this.#ecr.send(new GetAuthorizationTokenCommand());
    const { authorizationToken: basic = "", proxyEndpoint } = authorizationData[0] ?? {};
    secrets.push(basic);
    const origin = proxyEndpoint ?? originOf(this.#uri?.split("/")[0] ?? "");
    const registry = new Registry({ origin, repository: this.#name, basic, progress });
    const { manifest, config, layers } = this.#image;
    for (const [index, blob] of [...layers, config].entries()) {
      if (await registry.has(blob)) continue;
      const what =
        blob === config ? "the configuration" : `layer ${index + 1} of ${layers.length}, ${megabytes(blob.size)}`;
      progress.step(`Pushing ${what}`);
      await registry.pushBlob(blob, (share) => progress.step(`Pushing ${what}: ${Math.floor(share * 100)}%`));
    }
    // A tag of its own, or a rule that expires untagged images could remove what a version runs.
    await registry.pushManifest(manifest, this.sha256.slice(0, 16));
  }
}
