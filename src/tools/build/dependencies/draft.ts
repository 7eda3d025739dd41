// What a trial bundle has shown of a function. The compiler makes it, and it decides where each package goes.

import type { UserError } from "../../user-error.js";
import type { Installed } from "./installed.js";
import type { Import } from "./module-facts.js";

export interface PackageImport extends Installed {
  readonly importer: string;
  /** The file that Node would load, if there is one. */
  readonly file: string | undefined;
  /** By `require.resolve`, which needs a real file. */
  readonly isResolvedOnly: boolean;
}

export interface Draft {
  /** The files of the user and of packages that the bundler read. */
  readonly inputs: readonly string[];
  /** What is left of each of them in the bundle, if anything. */
  readonly modules: ReadonlyMap<string, string>;
  readonly imports: readonly PackageImport[];
  /** For each module, the imports that the bundler followed. It also works out paths such as `"./a" + ".js"`. */
  readonly followed: ReadonlyMap<string, readonly Import[]>;
  /** Files that are imported with no loader named, and so become a path or a page. */
  readonly assets: readonly string[];
  /** Files of packages that Node would load, and that the bundler cannot take. */
  readonly unbundlable: readonly string[];
  /** Set if there is no bundle. */
  readonly problem?: UserError | undefined;
}
