import { resolve } from "node:path";
import { Command, Option } from "commander";
import { packageManager } from "../../project/package-manager.js";
import { createProject, TEMPLATES, type TemplateName } from "../../project/scaffold.js";
import { quote } from "../../shell.js";
import { print } from "../terminal.js";

export function newCommand(): Command {
  return new Command("new")
    .description("Write a small project, with a test and a GitHub Actions workflow")
    .argument("<folder>", "a new or empty folder")
    .addOption(
      new Option("--template <name>", "what to start from").choices(Object.keys(TEMPLATES)).default("function"),
    )
    .addHelpText("after", "\nExample:\n  bunstrap new my-api --template=http")
    .action((folder: string, { template }: { template: TemplateName }) => {
      createProject(resolve(folder), template);
      const steps = ["install", "run test", "run dev", "run deploy"].map((step) => `${packageManager().name} ${step}`);
      const next = [`cd ${quote(folder)}`, ...steps];
      print(`Created ${folder}. Next:\n\n${next.map((line) => `  ${line}`).join("\n")}`);
    });
}
