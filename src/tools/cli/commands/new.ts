import { existsSync, mkdirSync, readdirSync, readFileSync, statSync, writeFileSync } from "node:fs";
import { basename, dirname, join, resolve } from "node:path";
import { Command, Option } from "commander";
import manifest from "../../../../package.json" with { type: "json" };
import { PACKAGE_ROOT } from "../../package-root.js";
import { exampleText } from "../../project/events.js";
import { type Settings, toFunctionName } from "../../project/settings.js";
import { UserError } from "../../user-error.js";
import { print, quote } from "../terminal.js";

interface Template {
  readonly dependencies: Readonly<Record<string, string>>;
  readonly settings: Settings;
  readonly event: string;
}

const TEMPLATES = {
  function: { dependencies: { typebox: manifest.dependencies.typebox }, settings: {}, event: '{ "name": "Ada" }' },
  http: {
    dependencies: { hono: manifest.devDependencies.hono },
    settings: { url: true },
    event: exampleText("function-url"),
  },
  queue: {
    dependencies: { typebox: manifest.dependencies.typebox },
    settings: {},
    event: exampleText("sqs").replace(/"body": ".*"/, `"body": ${JSON.stringify('{"id":"a1","total":12.5}')}`),
  },
  stream: { dependencies: {}, settings: { url: true, stream: true }, event: exampleText("function-url") },
} satisfies Record<string, Template>;

type TemplateName = keyof typeof TEMPLATES;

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
  include: ["src"],
};

export function newCommand(): Command {
  return new Command("new")
    .description("Write a small project, with a test and a GitHub Actions workflow")
    .argument("<folder>", "a new or empty folder")
    .addOption(
      new Option("--template <name>", "what to start from").choices(Object.keys(TEMPLATES)).default("function"),
    )
    .addHelpText("after", "\nExample:\n  bunstrap new my-api --template=http")
    .action((folder: string, { template }: { template: TemplateName }) => {
      create(resolve(folder), template);
      const next = [`cd ${quote(folder)}`, "bun install", "bun test", "bun run dev", "bun run deploy"];
      print(`Created ${folder}. Next:\n\n${next.map((line) => `  ${line}`).join("\n")}`);
    });
}

function create(folder: string, template: TemplateName): void {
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
  const { dependencies, settings, event }: Template = TEMPLATES[template];
  const read = (path: string): string => readFileSync(join(import.meta.dir, "../../project/templates", path), "utf8");
  const json = (value: object): string => `${JSON.stringify(value, null, 2)}\n`;
  return {
    "package.json": json({
      name: name.toLowerCase(),
      private: true,
      type: "module",
      scripts: {
        dev: "bunstrap dev",
        test: "bun test",
        check: "tsc",
        build: "bunstrap build",
        deploy: "bunstrap deploy",
      },
      dependencies: { bunstrap: `file:${TARBALL}`, ...dependencies },
      devDependencies: {
        "@types/aws-lambda": manifest.dependencies["@types/aws-lambda"],
        "bun-types": manifest.dependencies["bun-types"],
        typescript: manifest.devDependencies.typescript,
      },
      bunstrap: { name, entry: "src/index.ts", ...settings },
    }),
    "tsconfig.json": json(TSCONFIG),
    "README.md": `# ${name}\n\n${read("README.md")}`,
    ".gitignore": "node_modules/\ndist/\n.env\n.env.*\n",
    ".github/workflows/deploy.yml": read("deploy.yml").replaceAll("BUN_VERSION", manifest.dependencies.bun),
    "src/index.ts": read(`${template}/index.ts`),
    "src/index.test.ts": read(`${template}/index.test.ts`),
    "test-events/hello.json": `${event}\n`,
  };
}
