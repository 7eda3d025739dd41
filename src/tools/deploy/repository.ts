// An ECR repository that `deploy` pushes to.

import {
  CreateRepositoryCommand,
  type Repository as Described,
  DescribeRepositoriesCommand,
  ECRClient,
  GetAuthorizationTokenCommand,
  GetRepositoryPolicyCommand,
  SetRepositoryPolicyCommand,
} from "@aws-sdk/client-ecr";
import type { Image } from "../build/artifacts/image/format.js";
import { originOf } from "../build/artifacts/image/reference.js";
import { Registry } from "../build/artifacts/image/registry.js";
import { megabytes } from "../size.js";
import { unless } from "./aws.js";
import type { Deployment } from "./deployment.js";
import { MADE_BY } from "./ownership.js";

const RUNTIME_STATEMENT = "BunstrapRuntime";

export async function findRepository(ecr: ECRClient, name: string): Promise<Described | undefined> {
  const found = await unless(
    "RepositoryNotFoundException",
    ecr.send(new DescribeRepositoriesCommand({ repositoryNames: [name] })),
  );
  return found?.repositories?.[0];
}

export class Repository {
  readonly name: string;
  readonly #deployment: Deployment;
  readonly #ecr: ECRClient;
  #found: Described | undefined;

  constructor(deployment: Deployment, name: string) {
    this.name = name;
    this.#deployment = deployment;
    this.#ecr = new ECRClient({ region: deployment.wanted.region });
  }

  async exists(): Promise<boolean> {
    this.#found ??= await findRepository(this.#ecr, this.name);
    return this.#found !== undefined;
  }

  /** Another deploy may have done so a moment ago. */
  async create(): Promise<void> {
    const command = new CreateRepositoryCommand({ repositoryName: this.name, tags: [MADE_BY] });
    this.#found = (await unless("RepositoryAlreadyExistsException", this.#ecr.send(command)))?.repository;
    await this.exists();
  }

  /** By digest, so that nobody can change what runs by moving a tag. */
  uriOf({ manifest }: Image): string {
    return `${this.#found?.repositoryUri}@${manifest.digest}`;
  }

  /** It sends only what is not there yet. */
  async push({ manifest, config, layers }: Image): Promise<void> {
    const { progress, secrets } = this.#deployment;
    const { authorizationData = [] } = await this.#ecr.send(new GetAuthorizationTokenCommand());
    const { authorizationToken: basic = "", proxyEndpoint } = authorizationData[0] ?? {};
    secrets.push(basic);
    const origin = proxyEndpoint ?? originOf(this.#found?.repositoryUri?.split("/")[0] ?? "");
    const registry = new Registry({ origin, repository: this.name, basic, progress });
    for (const [index, blob] of [...layers, config].entries()) {
      if (await registry.has(blob)) continue;
      const what =
        blob === config ? "the configuration" : `layer ${index + 1} of ${layers.length}, ${megabytes(blob.size)}`;
      progress.step(`Pushing ${what}`);
      await registry.pushBlob(blob, (share) => progress.step(`Pushing ${what}: ${Math.floor(share * 100)}%`));
    }
    // A tag of its own, or a rule that expires untagged images could remove what a version runs.
    await registry.pushManifest(manifest, manifest.digest.slice("sha256:".length).slice(0, 16));
  }

  /** Lets Lambda read it for the account's runtimes. Setting a policy replaces the old one, so its statements are kept. */
  async allowRuntimes(): Promise<void> {
    const repositoryName = this.name;
    const [, partition, , region, account] = this.#found?.repositoryArn?.split(":") ?? [];
    const ours = {
      Sid: RUNTIME_STATEMENT,
      Effect: "Allow",
      Principal: { Service: "lambda.amazonaws.com" },
      Action: ["ecr:BatchGetImage", "ecr:GetDownloadUrlForLayer", "ecr:DescribeImages"],
      Condition: { ArnLike: { "aws:SourceArn": `arn:${partition}:lambda:${region}:${account}:runtime/*` } },
    };
    const old = await unless(
      "RepositoryPolicyNotFoundException",
      this.#ecr.send(new GetRepositoryPolicyCommand({ repositoryName })),
    );
    const policy = { Version: "2012-10-17", Statement: [], ...JSON.parse(old?.policyText ?? "{}") };
    const statements: { Sid?: string }[] = [policy.Statement].flat();
    if (statements.some((statement) => Bun.deepEquals(statement, ours))) return;
    const Statement = [...statements.filter(({ Sid }) => Sid !== RUNTIME_STATEMENT), ours];
    await this.#ecr.send(
      new SetRepositoryPolicyCommand({ repositoryName, policyText: JSON.stringify({ ...policy, Statement }) }),
    );
  }
}
