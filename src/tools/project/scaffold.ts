// Writes a new project from a template.

import { existsSync, mkdirSync, readdirSync, readFileSync, statSync, writeFileSync } from "node:fs";
import { basename, dirname, join } from "node:path";
import manifest from "../../../package.json" with { type: "json" };
import { filesUnder } from "../build/folders.js";
import { PACKAGE_ROOT } from "../package-root.js";
import { UserError } from "../user-error.js";
import { exampleText } from "./events.js";
import { packageManager } from "./package-manager.js";
import { type Project, toFunctionName } from "./settings.js";

type Package = keyof typeof VERSIONS;

interface Template {
  readonly dependencies: readonly Package[];
  readonly devDependencies?: readonly Package[];
  readonly scripts?: Readonly<Record<string, string>>;
  readonly settings: (name: string) => Project;
  /** Saved events, by name. */
  readonly events: Readonly<Record<string, string>>;
}

const VERSIONS = { ...manifest.devDependencies, ...manifest.dependencies };
const ENTRY = "src/index.ts";
const REQUEST = exampleText("function-url");
const ORDER = exampleText("sqs").replace(/"body": ".*"/, `"body": ${JSON.stringify('{"id":"a1","total":12.5}')}`);

export const TEMPLATES = {
  function: { dependencies: ["typebox"], settings: () => ({ entry: ENTRY }), events: { hello: '{ "name": "Ada" }' } },
  http: { dependencies: ["hono"], settings: () => ({ entry: ENTRY, url: "iam" }), events: { hello: REQUEST } },
  stream: {
    dependencies: [],
    settings: () => ({ entry: ENTRY, url: "iam", stream: true }),
    events: { hello: REQUEST },
  },
  queue: { dependencies: ["typebox"], settings: () => ({ entry: ENTRY }), events: { hello: ORDER } },
  service: {
    dependencies: ["@aws-sdk/client-sqs", "hono", "typebox"],
    devDependencies: ["aws-cdk-lib", "constructs"],
    scripts: { deploy: "bunstrap deploy --stage dev", "deploy:prod": "bunstrap deploy --stage prod" },
    settings: (name) => ({
      package: "shared",
      functions: { api: { entry: "src/api.ts", url: "iam" }, worker: { entry: "src/worker.ts", timeout: 60 } },
      stages: {
        dev: { env: { QUEUE_NAME: `${name}-dev-orders` } },
        prod: { env: { QUEUE_NAME: `${name}-prod-orders` }, alias: "live", functions: { worker: { memory: 1024 } } },
      },
    }),
    events: { api: REQUEST, worker: ORDER },
  },
} satisfies Record<string, Template>;

export type TemplateName = keyof typeof TEMPLATES;

/** The package is on no registry, so a project carries its own copy. It then installs anywhere, CI included. */
const TARBALL = `vendor/bunstrap-${manifest.version}.tgz`;

const TSCONFIG = {
  compilerOptions: {
    target: "esnext",
    module: "preserve",
    moduleResolution: "bundler",
    lib: ["esnext"],
    types: ["bun-types"],
    strict: true,
    skipLibCheck: true,
    noEmit: true,
  },
  include: ["src", "infra"],
};

export function createProject(folder: string, template: TemplateName): void {
  if (existsSync(folder) && (!statSync(folder).isDirectory() || readdirSync(folder).some((name) => name !== ".git"))) {
    throw new UserError(`${folder} exists and is not an empty folder. Choose another name`);
  }
  mkdirSync(join(folder, dirname(TARBALL)), { recursive: true });
  const pack = [process.execPath, "pm", "pack", "--quiet", "--ignore-scripts", "--filename", join(folder, TARBALL)];
  const { success, stderr } = Bun.spawnSync(pack, { cwd: PACKAGE_ROOT });
  if (!success) throw new UserError(`Could not copy bunstrap into the project: ${stderr.toString().trim()}`);
  for (const [name, content] of Object.entries(filesOf(toFunctionName(basename(folder)), template))) {
    mkdirSync(dirname(join(folder, name)), { recursive: true });
    writeFileSync(join(folder, name), content);
  }
}

function filesOf(name: string, template: TemplateName): Record<string, string> {
  const { dependencies, devDependencies = [], scripts, settings, events }: Template = TEMPLATES[template];
  const manager = packageManager();
  const read = (path: string): string =>
    readFileSync(join(import.meta.dir, "templates", path), "utf8")
      .replaceAll("BUN_VERSION", VERSIONS.bun)
      .replaceAll("CLEAN_INSTALL", manager.cleanInstall)
      .replaceAll("MANAGER", manager.name)
      .replaceAll("EXEC", manager.exec)
      .replaceAll("DEPLOY_SCRIPT", scripts?.["deploy:prod"] ? "deploy:prod" : "deploy");
  const json = (value: object): string => `${JSON.stringify(value, null, 2)}\n`;
  const versioned = (names: readonly Package[]): object =>
    Object.fromEntries(names.toSorted().map((it) => [it, VERSIONS[it]]));
  const own = filesUnder(join(import.meta.dir, "templates", template));
  return {
    "package.json": json({
      name: name.toLowerCase(),
      private: true,
      type: "module",
      scripts: {
        dev: "bunstrap dev",
        test: "bunstrap bun test",
        check: "tsc",
        build: "bunstrap build",
        deploy: "bunstrap deploy",
        ...scripts,
      },
      dependencies: { bunstrap: `file:${TARBALL}`, ...versioned(dependencies) },
      devDependencies: versioned(["@types/aws-lambda", "bun-types", "typescript", ...devDependencies]),
      bunstrap: { name, ...settings(name) },
    }),
    "tsconfig.json": json(TSCONFIG),
    ".gitignore": "node_modules/\ndist/\ncdk.out/\n.env\n.env.*\n",
    // pnpm fails an install that leaves this open. bunstrap finds its Bun without that script.
    "pnpm-workspace.yaml": 'packages: ["."]\nallowBuilds:\n  bun: false\n',
    ".github/workflows/deploy.yml": read("deploy.yml"),
    ...Object.fromEntries(own.map((path) => [path, read(`${template}/${path}`)])),
    "README.md": `# ${name}\n\n${read(own.includes("README.md") ? `${template}/README.md` : "README.md")}`,
    ...Object.fromEntries(Object.entries(events).map(([event, text]) => [`test-events/${event}.json`, `${text}\n`])),
  };
}
