// The three executables that a compiled program can become.

import { UserError } from "../../user-error.js";
import type { BuildOptions, Progress } from "../options.js";
import { type Elf, ElfError, readElf } from "./elf.js";
import type { GroupName } from "./groups.js";
import { type Run, runsOfAllGroups, runsOfGroups } from "./layout.js";
import { pack } from "./pack.js";
import { codeFile } from "./payload.js";
import { type Profile, profiledBuns, profileFor } from "./profile.js";

type Options = Pick<BuildOptions, "bun" | "pack" | "native">;

/** One function with its own Bun. */
export function singleExecutable(compiled: Buffer, groups: readonly GroupName[], options: Options): Buffer {
  const runs = plan(compiled, options, (elf, profile) =>
    // Native code has no JIT.
    runsOfGroups(
      elf,
      options.native ? { ...profile, groups: { ...profile.groups, ...profile.native, jit: "" } } : profile,
      groups,
    ),
  );
  return runs.length > 0 ? pack(compiled, runs, false) : compiled;
}

/**
 * The layer's program, with a Bun that also runs code files. A zip is downloaded whole, so there it
 * packs only what every function needs. In an image, bytes that are not read cost nothing.
 */
export function sharedExecutable(compiled: Buffer, home: "zip" | "image", options: Options): Buffer {
  const runs = plan(compiled, options, (elf, profile) =>
    home === "zip" ? runsOfGroups(elf, profile, ["plain"]) : runsOfAllGroups(elf, profile),
  );
  return orAdviseSingle(options, () => pack(compiled, runs, true));
}

/** One function for the shared Bun. */
export function sharedCode(compiled: Buffer, groups: readonly GroupName[], options: Options): Buffer {
  return orAdviseSingle(options, () => codeFile(compiled, options.bun ?? Bun.version, groups));
}

export function warnIfUnprofiled(compiled: Buffer, { bun = Bun.version, pack }: Options, progress: Progress): void {
  if (!pack || profileOf(compiled, bun)) return;
  progress.warn(
    `Built unpacked, which starts slower: this build of Bun ${bun} has no page profile. These have: ${profiledBuns().join(", ")}`,
  );
}

function plan(compiled: Buffer, options: Options, choose: (elf: Elf, profile: Profile) => Run[]): Run[] {
  const profile = options.pack && profileOf(compiled, options.bun ?? Bun.version);
  return profile ? choose(readElf(compiled), profile) : [];
}

function profileOf(compiled: Buffer, bun: string): Profile | undefined {
  return profiledBuns().includes(bun) ? profileFor(bun, readElf(compiled)) : undefined;
}

/** A later Bun may lay its executables out in another way. */
function orAdviseSingle(options: Options, split: () => Buffer): Buffer {
  try {
    return split();
  } catch (error) {
    if (!(error instanceof ElfError)) throw error;
    throw new UserError(
      `Bun ${options.bun ?? Bun.version} cannot be shared, as ${error.message}. Use --package=single`,
    );
  }
}
