// Publishes Bun as a customer-managed runtime: an image in ECR, a version of it, and an alias that functions follow.

import type { FunctionRuntimeConfig } from "@aws-sdk/client-lambda";
import type { Image } from "../build/artifacts/image/format.js";
import { RUNTIME_NAME, runtimeAlias } from "../build/artifacts/runtime-alias.js";
import type { BuildOptions } from "../build/options.js";
import { UserError } from "../user-error.js";
import { delayBefore, ifExists, unless } from "./aws.js";
import { callRuntimes, type Resource } from "./custom-runtime-api.js";
import type { Deployment, Step } from "./deployment.js";
import { OUR_TAGS } from "./ownership.js";
import { Repository } from "./repository.js";

export const RUNTIME_REPOSITORY = "bunstrap-runtime";

const READY_WITHIN_MS = 600_000;
const PROGRESS_EVERY_MS = 15_000;
const DAY_MS = 86_400_000;
/** AWS patches its base images about once a month. */
const OLD_AFTER_DAYS = 60;

export class Runtime {
  readonly alias: string;
  /** Known once the runtime exists. */
  arn: string | undefined;
  /** The version that the alias leads to, if there is an alias. */
  version: string | undefined;
  readonly #deployment: Deployment;
  readonly #options: BuildOptions;

  private constructor(deployment: Deployment, options: BuildOptions, alias: string) {
    this.#deployment = deployment;
    this.#options = options;
    this.alias = alias;
  }

  /** Reads how the runtime, and the alias for this Bun, stand. */
  static async lookUp(deployment: Deployment, options: BuildOptions): Promise<Runtime> {
    const runtime = new Runtime(deployment, options, await runtimeAlias(options, deployment.progress));
    await deployment.lookUp(() => runtime.#refresh());
    return runtime;
  }

  get config(): FunctionRuntimeConfig {
    return { RuntimeArn: this.arn ?? RUNTIME_NAME, RuntimeAlias: this.alias };
  }

  async makeImage(): Promise<Image> {
    const { runtimeImage } = await import("../build/artifacts/image/image.js");
    return runtimeImage(this.#options, this.#deployment.progress);
  }

  /** Whether the alias leads to this very image. */
  serves(image: Image): boolean {
    return this.version?.startsWith(this.#versionName(image)) ?? false;
  }

  /** Each step also holds if another deploy has done it meanwhile. `move` moves an alias that exists. */
  stepsToPublish(image: Image, move: boolean): Step[] {
    const repository = new Repository(this.#deployment, RUNTIME_REPOSITORY);
    let published = "";
    const push = async (): Promise<void> => {
      if (!(await repository.exists())) await repository.create();
      await repository.allowRuntimes();
      await repository.push(image);
    };
    const publish = async (): Promise<void> => {
      published = await this.#publishVersion(image, repository.uriOf(image));
    };
    const pointing =
      move && this.version
        ? `Move the runtime's alias ${this.alias} to it`
        : `Create the runtime's alias ${this.alias}`;
    return [
      ...(this.arn
        ? []
        : [{ description: `Create the runtime ${RUNTIME_NAME}`, prepares: true, run: () => this.#create() }]),
      {
        description: `Push Bun's image to the ECR repository ${repository.name}, creating it and its policy if needed`,
        prepares: true,
        run: push,
      },
      { description: `Publish it as a version of the runtime ${RUNTIME_NAME}`, prepares: true, run: publish },
      { description: pointing, prepares: !move, run: () => this.#pointAlias(published, move) },
    ];
  }

  /** In days. Undefined if it is recent. */
  async ageOfOldBase(): Promise<number | undefined> {
    const { Created = "", ReleaseNotes = "" } = (await this.#read(`/versions/${this.version}`)) ?? {};
    const times = [Created, /, made (\S+)$/.exec(ReleaseNotes)?.[1] ?? ""].map(Date.parse);
    // A reproducible base claims a date from long ago.
    const days = Math.floor((Date.now() - Math.min(...times.filter((time) => time > Date.UTC(2020, 0)))) / DAY_MS);
    return days > OLD_AFTER_DAYS ? days : undefined;
  }

  async #refresh(): Promise<void> {
    this.arn = (await this.#usable("", "runtime"))?.Arn;
    this.version = this.arn && (await this.#usable(`/aliases/${this.alias}`, "alias"))?.RuntimeVersion;
  }

  /** Throws if it is pending deletion. Someone deleted it on purpose, so it is not restored unasked. */
  async #usable(path: string, kind: "runtime" | "alias"): Promise<Resource | undefined> {
    const found = await this.#settled(path, `the ${kind}`);
    if (found?.State !== "PENDING_DELETION") return found;
    const restore = `aws lambda-core restore-runtime --runtime-name ${RUNTIME_NAME}`;
    const what = kind === "runtime" ? `The runtime ${RUNTIME_NAME}` : `The runtime's alias ${this.alias}`;
    const commands =
      kind === "runtime"
        ? restore
        : `${restore} --runtime-alias ${this.alias}\nIf its version was deleted too, first: ${restore} --runtime-version ${found.RuntimeVersion}`;
    throw new UserError(
      `${what} is pending deletion, and keeps its name until ${found.PendingDeletionAt}. Use --package=shared, or restore it: ${commands}`,
    );
  }

  async #create(): Promise<void> {
    const Description = "Bun, for functions that are built with bunstrap";
    await this.#add("", { Name: RUNTIME_NAME, Description, Tags: OUR_TAGS });
    await this.#refresh();
  }

  #versionName({ manifest }: Image): string {
    return `${this.alias}-${manifest.digest.slice("sha256:".length).slice(0, 12)}`;
  }

  /** A version that failed, or was deleted, keeps its name. The next try takes another. */
  async #publishVersion(image: Image, ImageUri: string): Promise<string> {
    const ReleaseNotes = `On ${this.#options.base ?? "AWS's base image"}${image.baseCreated ? `, made ${image.baseCreated}` : ""}`;
    for (let tries = 1; ; tries++) {
      const Name = this.#versionName(image) + (tries > 1 ? `-${tries}` : "");
      const path = `/versions/${Name}`;
      const earlier = await this.#settled(path, "the version");
      if (earlier?.State === "ACTIVE") return Name;
      if (earlier) continue;
      await this.#add("/versions", { Name, ImageUri, ReleaseNotes });
      if ((await this.#settled(path, "the version", true))?.State === "ACTIVE") return Name;
      throw new UserError(
        `Lambda could not make the runtime's version ${Name} from ${ImageUri}, and gives no reason. No function was changed.\nCheck the --base, and that nothing denies Lambda the repository. Then deploy again`,
      );
    }
  }

  async #pointAlias(RuntimeVersion: string, move: boolean): Promise<void> {
    if (!this.version) await this.#add("/aliases", { Name: this.alias, RuntimeVersion });
    await this.#settled(`/aliases/${this.alias}`, "the alias", true);
    await this.#refresh();
    if (!move || this.version === RuntimeVersion) return;
    // An update that leaves the alias's own lifecycle out removes it.
    const path = `/aliases/${this.alias}`;
    const [own, inherited] = [await this.#read(path), await this.#read("")].map((it) => it?.ReleaseLifecycle);
    const ReleaseLifecycle = Bun.deepEquals(own, inherited) ? undefined : own;
    await callRuntimes(this.#deployment.lambda, "PUT", `/${RUNTIME_NAME}${path}`, { RuntimeVersion, ReleaseLifecycle });
    await this.#refresh();
  }

  #read(path: string): Promise<Resource | undefined> {
    return ifExists(callRuntimes(this.#deployment.lambda, "GET", `/${RUNTIME_NAME}${path}`));
  }

  /** A conflict means that another deploy was quicker. */
  #add(collection: string, input: object): Promise<unknown> {
    const path = collection && `/${RUNTIME_NAME}${collection}`;
    return unless("ResourceConflictException", callRuntimes(this.#deployment.lambda, "POST", path, input));
  }

  async #settled(path: string, what: string, mustExist = false): Promise<Resource | undefined> {
    const started = Date.now();
    let reportedAt = 0;
    for (let attempt = 0; Date.now() - started < READY_WITHIN_MS; attempt++) {
      const found = await this.#read(path);
      if (!found && mustExist && attempt > 4)
        throw new UserError(
          `Lambda refused to create ${what}, as it conflicts with another change to the runtime. Deploy again`,
        );
      if (found ? !["CREATING", "UPDATING", "DELETING"].includes(found.State ?? "") : !mustExist) return found;
      if (Date.now() - reportedAt > PROGRESS_EVERY_MS) {
        reportedAt = Date.now();
        this.#deployment.progress.step(`Waiting for ${what}`);
      }
      await delayBefore(attempt);
    }
    throw new UserError(`Lambda is still working on ${what} of ${RUNTIME_NAME} after ten minutes. Deploy again later`);
  }
}
