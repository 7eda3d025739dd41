// Where a base image comes from: a folder in the OCI layout, or a registry behind the cache.

import { existsSync, readFileSync } from "node:fs";
import { homedir } from "node:os";
import { join } from "node:path";
import { attempt } from "../../../../runtime/errors.js";
import { cachedBytes, cacheEntry } from "../../../cache.js";
import { megabytes } from "../../../size.js";
import { UserError } from "../../../user-error.js";
import type { Progress } from "../../options.js";
import { blobPath, type Descriptor, digestOf } from "./format.js";
import { originOf, parseReference } from "./reference.js";
import { Registry, RegistryUnavailable } from "./registry.js";

/** What it returns has been checked against its digest. */
export interface BaseSource {
  /** The manifest, or the index, that the name stands for. */
  top(): Promise<Uint8Array>;
  read(kind: "manifest" | "blob", descriptor: Descriptor): Promise<Uint8Array>;
}

export function baseSource(name: string, progress: Progress): BaseSource {
  return name.startsWith("oci:") ? folderSource(name.slice("oci:".length)) : registrySource(name, progress);
}

function checked(bytes: Uint8Array, digest: string, place: string): Uint8Array {
  if (digestOf(bytes) === digest) return bytes;
  throw new UserError(
    `${place} gave other bytes than those of the digest ${digest}. Fetch the base again, or use another`,
  );
}

/** As for skopeo, a tag may follow the folder. */
function folderSource(location: string): BaseSource {
  const [, folder = location, tag] = existsSync(location) ? [] : (/^(.+):(\w[\w.-]*)$/.exec(location) ?? []);
  const read = (path: string): Buffer => {
    if (existsSync(join(folder, path))) return readFileSync(join(folder, path));
    throw new UserError(`${folder} has no ${path}. --base=oci: takes a folder in the OCI layout, as skopeo writes it`);
  };
  return {
    async top() {
      const index = read("index.json");
      if (!tag) return index;
      const listed: { annotations?: Record<string, string> }[] = attempt(
        () => JSON.parse(index.toString()).manifests,
        [],
      );
      const manifests = listed.filter(({ annotations }) => annotations?.["org.opencontainers.image.ref.name"] === tag);
      if (manifests.length === 0) throw new UserError(`${folder} has no image with the tag ${tag}`);
      return Buffer.from(JSON.stringify({ manifests }));
    },
    read: async (_, { digest }) => checked(read(blobPath(digest)), digest, folder),
  };
}

function registrySource(name: string, progress: Progress): BaseSource {
  const { host, repository, version } = parseReference(name);
  const registry = new Registry({ origin: originOf(host), repository, basic: dockerLogin(host), progress });
  const pull = (kind: "manifest" | "blob", digest: string, size = 0): Promise<Buffer> =>
    cachedBytes(blobPath(digest).replaceAll("/", "-"), async () => {
      if (size > 2 ** 20) progress.step(`Pulling ${megabytes(size)} of ${name}`);
      return checked(await registry[kind](digest), digest, host);
    });
  return {
    top: () => (version.startsWith("sha256:") ? pull("manifest", version) : resolveTag()),
    read: (kind, { digest, size }) => pull(kind, digest, size),
  };

  /** A tag moves with each security fix, so the registry is asked each time. */
  async function resolveTag(): Promise<Uint8Array> {
    const last = Bun.file(join(cacheEntry(`tag-${Bun.SHA256.hash(name, "hex")}`), "manifest"));
    try {
      const bytes = await registry.manifest(version);
      await last.write(bytes);
      return bytes;
    } catch (error) {
      if (!(error instanceof RegistryUnavailable && (await last.exists()))) throw error;
      progress.warn(`Using the copy of ${name} that was pulled last, as ${host} is unavailable`);
      return last.bytes();
    }
  }
}

/** What `docker login` has stored for the host, unless a credential helper holds it. */
function dockerLogin(host: string): string | undefined {
  const path = join(process.env.DOCKER_CONFIG ?? join(homedir(), ".docker"), "config.json");
  const key = host === "registry-1.docker.io" ? "https://index.docker.io/v1/" : host;
  return attempt(() => JSON.parse(readFileSync(path, "utf8")).auths[key].auth, undefined);
}
