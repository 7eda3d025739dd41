// The bundler's errors, each with its place and a way out.

import { join, relative } from "node:path";
import type { BuildOutput } from "bun";
import { UserError } from "../../user-error.js";
import { upFrom } from "../folders.js";
import { existsSync } from "../reuse/disk.js";

const SHOWN_PROBLEMS = 3;

export function failure({ logs }: BuildOutput): UserError {
  const problems = logs.filter((log) => log.level === "error").map(describeProblem);
  const more = problems.length > SHOWN_PROBLEMS ? [`and ${problems.length - SHOWN_PROBLEMS} more`] : [];
  return new UserError([...problems.slice(0, SHOWN_PROBLEMS), ...more].join("\n"));
}

function placeOf({ position }: BuildMessage | ResolveMessage): string {
  return position ? `${relative(".", position.file)}:${position.line}:${position.column}: ` : "";
}

function describeProblem(log: BuildMessage | ResolveMessage): string {
  if (!("specifier" in log)) return placeOf(log) + log.message;
  const advice = /^[./]/.test(log.specifier) ? "Check the path" : adviceForMissingPackage();
  return `${placeOf(log)}cannot find "${log.specifier}". ${advice}`;
}

export function adviceForMissingPackage(): string {
  return upFrom(process.cwd()).some((folder) => existsSync(join(folder, ".pnp.cjs")))
    ? "Bun cannot read Yarn's Plug'n'Play. Put `nodeLinker: node-modules` in .yarnrc.yml, and install again"
    : "Install the package, or name it with --from-layer if a layer holds it";
}
