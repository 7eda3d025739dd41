// The package manager that the user runs, so that hints name its commands.

import { existsSync } from "node:fs";

export interface PackageManager {
  readonly name: string;
  readonly lockfile: string;
  /** Runs a package's command. */
  readonly exec: string;
  /** Installs exactly what the lockfile has, on a build machine. */
  readonly cleanInstall: string;
}

const BUN = { name: "bun", lockfile: "bun.lock", exec: "bun run", cleanInstall: "bun install --frozen-lockfile" };

const MANAGERS: readonly PackageManager[] = [
  BUN,
  { name: "npm", lockfile: "package-lock.json", exec: "npx", cleanInstall: "npm ci" },
  { name: "pnpm", lockfile: "pnpm-lock.yaml", exec: "pnpm", cleanInstall: "npx --yes pnpm install --frozen-lockfile" },
  { name: "yarn", lockfile: "yarn.lock", exec: "yarn", cleanInstall: "yarn install --frozen-lockfile" },
];

export function packageManager(): PackageManager {
  const running = process.env.npm_config_user_agent?.split("/")[0];
  return MANAGERS.find(({ name }) => name === running) ?? MANAGERS.find(({ lockfile }) => existsSync(lockfile)) ?? BUN;
}
