// A function as a container image: the base's layers, one for Bun, and one for the code.

import { dirname } from "node:path/posix";
import { packTar } from "modern-tar";
import { SHARED_BUN } from "../../../../runtime/code-file.js";
import { architectureOf, type BuildOptions, type Progress } from "../../options.js";
import { cachedWithBun, sharedBun } from "../shared-bun.js";
import type { ZipEntry } from "../zip.js";
import { DEFAULT_BASE, PLATFORMS, pullBase } from "./base.js";
import { type Blob, blobOf, blobPath, describe, digestOf, type Image, MEDIA } from "./format.js";

const TASK_ROOT = "/var/task";
/** One time for everything, so that the same input gives the same digest. */
const CREATED = new Date("2000-01-01T00:00:00Z");

interface Layer {
  readonly blob: Blob;
  /** The digest before compression. */
  readonly diffId: string;
}

export async function makeImage(
  entries: readonly ZipEntry[],
  options: BuildOptions,
  progress: Progress,
): Promise<Image> {
  const architecture = architectureOf(options.target);
  const base = await pullBase(options.base ?? DEFAULT_BASE, architecture, progress);
  const codeTar = await tar(entries.map((entry) => ({ ...entry, name: `${TASK_ROOT.slice(1)}/${entry.name}` })));
  const added = [
    await bunLayer(options, progress),
    { blob: blobOf(MEDIA.layer, gzip(codeTar)), diffId: digestOf(codeTar) },
  ];
  const { config: settings, rootfs, history } = base.config;
  const config = jsonBlob(MEDIA.config, {
    ...base.config,
    created: CREATED,
    config: {
      ...settings,
      // Lambda takes the handler from the command, and there is none.
      Env: [...(Object(settings).Env ?? []), "_HANDLER=bootstrap"],
      // The base's own entry point is a shell script, which would only add to the start.
      Entrypoint: [SHARED_BUN, `${TASK_ROOT}/bootstrap`],
      Cmd: undefined,
      WorkingDir: TASK_ROOT,
    },
    rootfs: { type: "layers", diff_ids: [...(rootfs?.diff_ids ?? []), ...added.map(({ diffId }) => diffId)] },
    history: history && [
      ...history,
      ...["Bun", "code"].map((it) => ({ created: CREATED, created_by: `bunstrap: ${it}` })),
    ],
  });
  const layers = [...base.layers, ...added.map(({ blob }) => blob)];
  const manifest = {
    schemaVersion: 2,
    mediaType: MEDIA.manifest,
    config: describe(config),
    layers: layers.map(describe),
  };
  const platform = { os: "linux", architecture: PLATFORMS[architecture] };
  return { manifest: { ...jsonBlob(MEDIA.manifest, manifest), platform }, config, layers };
}

/** The OCI layout as one file, with the list that `docker load` reads. */
export function imageTar({ manifest, config, layers }: Image): Promise<Uint8Array> {
  const blobs = new Map([manifest, config, ...layers].map(({ digest, bytes }) => [blobPath(digest), bytes]));
  // Without a name, Docker prints what CDK cannot tag. The digest keeps functions apart.
  const name = `bunstrap:${manifest.digest.slice("sha256:".length)}`;
  const listed = {
    ...describe(manifest),
    platform: manifest.platform,
    annotations: {
      "org.opencontainers.image.ref.name": "latest",
      "io.containerd.image.name": `docker.io/library/${name}`,
    },
  };
  const lists = {
    "oci-layout": { imageLayoutVersion: "1.0.0" },
    "index.json": { schemaVersion: 2, mediaType: MEDIA.index, manifests: [listed] },
    "manifest.json": [
      { Config: blobPath(config.digest), RepoTags: [name], Layers: layers.map(({ digest }) => blobPath(digest)) },
    ],
  };
  const files = [
    ...Object.entries(lists).map(([name, value]) => [name, Buffer.from(JSON.stringify(value))] as const),
    ...blobs,
  ];
  return tar(files.map(([name, content]) => ({ name, content, executable: false })));
}

async function bunLayer(options: BuildOptions, progress: Progress): Promise<Layer> {
  const archive = async (): Promise<Uint8Array> =>
    tar([{ name: SHARED_BUN.slice(1), content: await sharedBun("image", options, progress), executable: true }]);
  const compressed = await cachedWithBun("image-layer", options, async () => gzip(await archive()));
  const diffId = await cachedWithBun("image-id", options, async () => Buffer.from(digestOf(await archive())));
  return { blob: blobOf(MEDIA.layer, compressed), diffId: diffId.toString() };
}

/** Everything is readable by anyone, as Lambda runs a function as an unprivileged user. */
function tar(files: readonly ZipEntry[]): Promise<Uint8Array> {
  const folders = new Set<string>();
  for (const { name } of files) for (let at = dirname(name); at !== "."; at = dirname(at)) folders.add(`${at}/`);
  const common = { mtime: CREATED, uid: 0, gid: 0 };
  return packTar([
    ...[...folders]
      .sort()
      .map((name) => ({ header: { ...common, name, size: 0, mode: 0o755, type: "directory" as const } })),
    ...files.map(({ name, content, executable }) => ({
      header: { ...common, name, size: content.length, mode: executable ? 0o755 : 0o644 },
      body: content,
    })),
  ]);
}

function gzip(bytes: Uint8Array): Uint8Array {
  return Bun.gzipSync(bytes as Uint8Array<ArrayBuffer>, { level: 6, library: "libdeflate" });
}

function jsonBlob(mediaType: string, value: object): Blob {
  return blobOf(mediaType, Buffer.from(JSON.stringify(value)));
}
