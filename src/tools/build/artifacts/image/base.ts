// The image that a function's is built on.

import { fieldsOf } from "../../../../runtime/fields.js";
import { cachedBytes } from "../../../cache.js";
import { UserError } from "../../../user-error.js";
import type { Architecture, Progress } from "../../options.js";
import { baseSource } from "./base-source.js";
import { type Blob, type Descriptor, type ImageConfig, type Manifest, MEDIA } from "./format.js";

export const DEFAULT_BASE = "public.ecr.aws/lambda/provided:al2023";

export const PLATFORMS = { x64: "amd64", arm64: "arm64" } as const;

const LOADERS = { x64: "ld-linux-x86-64.so.2", arm64: "ld-linux-aarch64.so.1" };
const LAYER_TYPES: Readonly<Record<string, string>> = {
  [MEDIA.layer]: MEDIA.layer,
  [MEDIA.dockerLayer]: MEDIA.layer,
  [MEDIA.plainLayer]: MEDIA.plainLayer,
};

export interface Base {
  readonly config: ImageConfig;
  readonly layers: readonly Blob[];
}

const pulls = new Map<string, Promise<Base>>();

/** Functions that are built together get one and the same base, for one look at its tag. */
export function pullBase(name: string, architecture: Architecture, progress: Progress): Promise<Base> {
  const key = `${architecture} ${name}`;
  const base = pulls.get(key) ?? pull(name, architecture, progress);
  pulls.set(key, base);
  return base;
}

async function pull(name: string, architecture: Architecture, progress: Progress): Promise<Base> {
  const source = baseSource(name, progress);
  const platform = PLATFORMS[architecture];
  const refuse = (problem: string): never => {
    throw new UserError(`The base ${name} ${problem}. Choose another --base`);
  };
  const parse = <T>(bytes: Uint8Array): Partial<T> => {
    try {
      return fieldsOf<T>(JSON.parse(new TextDecoder().decode(bytes)));
    } catch {
      return refuse("is not an OCI or Docker image");
    }
  };
  const suits = ({ os, architecture }: ImageConfig): boolean => os === "linux" && architecture === platform;

  /** An index need not state platforms, so each image's own configuration decides. */
  async function* imagesIn({
    manifests,
    config,
    layers = [],
  }: Manifest): AsyncIterable<[ImageConfig, readonly Descriptor[]]> {
    if (config) yield [parse(await source.read("blob", config)), layers];
    for (const listed of manifests ?? []) {
      if (!listed.platform || suits(listed.platform)) yield* imagesIn(parse(await source.read("manifest", listed)));
    }
  }

  for await (const [config, described] of imagesIn(parse(await source.top()))) {
    if (!suits(config)) continue;
    const layers: Blob[] = [];
    for (const layer of described) {
      const mediaType =
        LAYER_TYPES[layer.mediaType] ?? refuse(`has a layer of the type ${layer.mediaType}, which is not gzip`);
      const bytes = await source.read("blob", layer);
      layers.push({ mediaType, digest: layer.digest, size: bytes.length, bytes });
    }
    const mentions = await Promise.all(layers.map((layer) => mentionsLoader(layer, architecture)));
    if (!mentions.includes(true))
      progress.warn(`The base ${name} has no ${LOADERS[architecture]}. Bun needs glibc, and will not start on it`);
    return { config, layers };
  }
  return refuse(`has no image for linux/${platform}`);
}

async function mentionsLoader({ bytes, digest, mediaType }: Blob, architecture: Architecture): Promise<boolean> {
  const [answer] = await cachedBytes(`glibc-${architecture}-${digest.replace(":", "-")}`, async () => {
    const tar =
      mediaType === MEDIA.layer ? process.getBuiltinModule("node:zlib").gunzipSync(bytes) : Buffer.from(bytes);
    return Uint8Array.of(Number(tar.includes(LOADERS[architecture])));
  });
  return answer === 1;
}
