// A function, or a customer-managed runtime, as a container image: the base's layers, then ours.

import { RUNTIME_BUN, SHARED_BUN } from "../../../../runtime/code-file.js";
import { architectureOf, type BuildOptions, type Progress } from "../../options.js";
import type { ZipEntry } from "../zip.js";
import { type Base, DEFAULT_BASE, PLATFORMS, pullBase } from "./base.js";
import { type Blob, blobOf, blobPath, describe, type Image, MEDIA } from "./format.js";
import { bunLayer, CREATED, type Layer, layerOf, tar } from "./layers.js";

type Options = Pick<BuildOptions, "target" | "bun" | "pack" | "base" | "native">;

const TASK_ROOT = "/var/task";
const CODE_FILE = `${TASK_ROOT}/bootstrap`;
/** A file of this name hides all that the layers below have in its folder. */
const HIDES_FOLDER = ".wh..wh..opq";

export async function functionImage(
  entries: readonly ZipEntry[],
  options: Options,
  progress: Progress,
): Promise<Image> {
  const base = await pullBase(options.base ?? DEFAULT_BASE, architectureOf(options.target), progress);
  const code = entries.map((entry) => ({ ...entry, name: `${TASK_ROOT.slice(1)}/${entry.name}` }));
  // A native executable has its own Bun.
  const bun = options.native ? [] : [await bunLayer(SHARED_BUN, options, progress)];
  return assemble(base, [...bun, await layerOf("code", code)], options, {
    // Lambda takes the handler from the command, and there is none.
    Env: [...(base.config.config?.Env ?? []), "_HANDLER=bootstrap"],
    // The base's own entry point is a shell script, which would only add to the start.
    Entrypoint: options.native ? [CODE_FILE] : [SHARED_BUN, CODE_FILE],
  });
}

/** Lambda adds the handler to the entry point's arguments, and mounts its own /var/task, /opt and /tmp. */
export async function runtimeImage(options: Options, progress: Progress): Promise<Image> {
  const base = await pullBase(options.base ?? DEFAULT_BASE, architectureOf(options.target), progress);
  const emptied = ["opt", "tmp", TASK_ROOT.slice(1)].map((folder) => `${folder}/${HIDES_FOLDER}`);
  const file = (name: string, text = ""): ZipEntry => ({ name, content: Buffer.from(text), executable: false });
  // Lambda adds nothing to /etc/hosts, so without these lines `localhost` would not resolve.
  const hosts = file("etc/hosts", "127.0.0.1 localhost\n::1 localhost\n");
  const required = [hosts, file("etc/resolv.conf"), ...emptied.map((name) => file(name))];
  const layers = [await layerOf("what Lambda requires", required), await bunLayer(RUNTIME_BUN, options, progress)];
  return assemble(base, layers, options, {
    Entrypoint: [RUNTIME_BUN, CODE_FILE],
    Labels: { ...base.config.config?.Labels, "com.amazonaws.lambda.feature.managedinstances": "Supported" },
  });
}

function assemble(base: Base, added: readonly Layer[], { target }: Options, ownSettings: object): Image {
  const { config: settings, rootfs, history } = base.config;
  const config = jsonBlob(MEDIA.config, {
    ...base.config,
    created: CREATED,
    config: { ...settings, ...ownSettings, Cmd: undefined, WorkingDir: TASK_ROOT },
    rootfs: { type: "layers", diff_ids: [...(rootfs?.diff_ids ?? []), ...added.map(({ diffId }) => diffId)] },
    history: history && [
      ...history,
      ...added.map(({ what }) => ({ created: CREATED, created_by: `bunstrap: ${what}` })),
    ],
  });
  const layers = [...base.layers, ...added.map(({ blob }) => blob)];
  const manifest = {
    schemaVersion: 2,
    mediaType: MEDIA.manifest,
    config: describe(config),
    layers: layers.map(describe),
  };
  const platform = { os: "linux", architecture: PLATFORMS[architectureOf(target)] };
  return {
    manifest: { ...jsonBlob(MEDIA.manifest, manifest), platform },
    config,
    layers,
    baseCreated: base.config.created,
  };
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

function jsonBlob(mediaType: string, value: object): Blob {
  return blobOf(mediaType, Buffer.from(JSON.stringify(value)));
}
