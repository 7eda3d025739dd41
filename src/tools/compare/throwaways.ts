// The functions that `compare --remote` makes, and the removal of all that came with them.

import { join } from "node:path";
import { CloudWatchLogsClient, DeleteLogGroupCommand } from "@aws-sdk/client-cloudwatch-logs";
import { DeleteFunctionCommand } from "@aws-sdk/client-lambda";
import type { Packaging, Progress } from "../build/options.js";
import { briefly, ifExists, Lambda } from "../deploy/aws.js";
import { RUNTIME_REPOSITORY } from "../deploy/custom-runtime.js";
import type { Found, Wanted } from "../deploy/deployment.js";
import { listFunctions } from "../deploy/function-state.js";
import { repositoryName } from "../deploy/image-upload.js";
import { defaultLayerName } from "../deploy/layer.js";
import { planDeploy } from "../deploy/plan.js";
import { type Kept, planBelongings, type Removal } from "../deploy/removal.js";
import { defaultRoleName } from "../deploy/role.js";
import { UserError } from "../user-error.js";

export type Kind = "node" | Packaging;
export type Settings = Pick<Wanted, "build" | "region" | "role" | "env" | "bucket" | "defaults">;

export interface Leftovers {
  /** Things that should be gone, each with the reason why it is not. */
  readonly stuck: readonly string[];
  readonly shared: readonly string[];
}

/** After Ctrl-C, a call that is under way gets this long to end, so that what it makes is found and removed. */
const LAST_CALL_MS = 10_000;

export const THROWAWAY_NAME = /bunstrap-compare-[\da-f]{8}-[a-z]+/g;

export class Throwaways {
  readonly kinds: readonly Kind[];
  readonly #prefix = `bunstrap-compare-${crypto.randomUUID().slice(0, 8)}`;
  readonly #settings: Settings;
  readonly #progress: Progress;
  /** Every function whose deploy has begun to change something. */
  readonly #begun = new Map<Kind, Readonly<Found>>();
  readonly #invoked = new Set<string>();

  constructor(packagings: readonly Packaging[], settings: Settings, progress: Progress) {
    this.kinds = ["node", ...packagings];
    this.#settings = settings;
    this.#progress = progress;
  }

  nameOf(kind: Kind): string {
    return `${this.#prefix}-${kind}`;
  }

  /** For the user to agree to. */
  get plan(): string[] {
    const { role, defaults } = this.#settings;
    const ifThereIs = (kind: Kind, what: string): string[] => (this.kinds.includes(kind) ? [what] : []);
    return [
      ...this.kinds.map((kind) => `the function ${this.nameOf(kind)}, with ${defaults.memory} MB and a log group`),
      ...(role ? [] : [`the role ${defaultRoleName(this.nameOf("node"))}, which may only write logs`]),
      ...ifThereIs("image", `the ECR repository ${repositoryName(this.nameOf("image"))}`),
      ...ifThereIs("shared", "bunstrap's layer, if the account lacks it"),
      ...ifThereIs(
        "runtime",
        `bunstrap's runtime and the ECR repository ${RUNTIME_REPOSITORY}, if the account lacks them. They stay`,
      ),
      "bunstrap's S3 bucket, if a zip cannot go to Lambda directly. It stays",
    ];
  }

  async create(kind: Kind, folder: string, signal: AbortSignal): Promise<void> {
    const { build, role } = this.#settings;
    const name = this.nameOf(kind);
    const packaged =
      kind === "node" ? ({ target: "node", package: "single", native: false } as const) : { package: kind };
    const wanted: Wanted = {
      ...this.#settings,
      ...{ subject: "function", name, targetIsNamed: true, unsetEnv: [], removesUrl: false, prunes: false },
      build: { ...build, ...packaged, outdir: join(folder, kind) },
      prefersArm: build.target === "bun-linux-arm64",
      role: this.#begun.get("node")?.roleArn ?? role,
    };
    const plan = await planDeploy(wanted, false, this.#progress);
    if (!plan.isNew) throw new UserError(`${name} exists already, and is left as it is`);
    this.#begun.set(kind, plan.found);
    await plan.run(signal, LAST_CALL_MS);
  }

  /** Lambda makes its log group at the first call. */
  noteCall(name: string): void {
    this.#invoked.add(name);
  }

  /** It goes on past any failure. */
  async remove(): Promise<Leftovers> {
    if (this.#begun.size === 0) return { stuck: [], shared: [] };
    using lambda = new Lambda(this.#settings.region);
    const names = [...this.#begun.keys()].map((kind) => this.nameOf(kind));
    const functions = names.map((FunctionName) => ({
      what: `the function ${FunctionName}`,
      run: () => ifExists(lambda.send(new DeleteFunctionCommand({ FunctionName }))),
    }));
    const [stuck, shared]: [string[], string[]] = [[], this.#shared()];
    for (const verdict of [...functions, ...(await this.#belongings(names, lambda)), ...this.#logGroups()]) {
      if ("why" in verdict) (verdict.isShared ? shared : stuck).push(`${verdict.what}: ${verdict.why}`);
      else {
        this.#progress.step(`Removing ${verdict.what}`);
        await verdict.run().catch((error: unknown) => stuck.push(`${verdict.what}: ${briefly(error)}`));
      }
    }
    return { stuck, shared };
  }

  async #belongings(names: readonly string[], lambda: Lambda): Promise<(Removal | Kept)[]> {
    const images = this.#begun.has("image") ? [this.nameOf("image")] : [];
    const layers = [...this.#begun.values()].flatMap(({ publishedLayer }) => publishedLayer ?? []);
    try {
      return await planBelongings({ names, images, layers }, lambda, await listFunctions(lambda));
    } catch (error) {
      // Without the list of functions, nothing shows that these are unused.
      return [
        ...(this.#settings.role ? [] : [`the role ${defaultRoleName(this.nameOf("node"))}`]),
        ...images.map((name) => `the ECR repository ${repositoryName(name)}`),
        ...layers.map((arn) => `the layer version ${arn}`),
      ].map((what) => ({ what, why: briefly(error) }));
    }
  }

  #logGroups(): Removal[] {
    const logs = new CloudWatchLogsClient({ region: this.#settings.region });
    return [...this.#invoked].map((name) => ({
      what: `the log group /aws/lambda/${name}`,
      run: () => ifExists(logs.send(new DeleteLogGroupCommand({ logGroupName: `/aws/lambda/${name}` }))),
    }));
  }

  #shared(): string[] {
    const buckets = new Set([...this.#begun.values()].flatMap(({ bucket }) => bucket ?? []));
    const layer = this.#begun.get("shared");
    return [
      ...(layer && !layer.publishedLayer ? [`any version of the layer ${defaultLayerName(this.#settings.build)}`] : []),
      ...(this.#begun.has("runtime") ? [`bunstrap's runtime, and the ECR repository ${RUNTIME_REPOSITORY}`] : []),
      ...[...buckets].map((bucket) => `the S3 bucket ${bucket}, with the zips under bunstrap/${this.#prefix}*`),
    ];
  }
}
