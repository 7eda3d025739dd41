// The parts of the OCI image format that a Lambda image uses.

import { UserError } from "../../../user-error.js";

export const MEDIA = {
  index: "application/vnd.oci.image.index.v1+json",
  manifest: "application/vnd.oci.image.manifest.v1+json",
  config: "application/vnd.oci.image.config.v1+json",
  layer: "application/vnd.oci.image.layer.v1.tar+gzip",
  plainLayer: "application/vnd.oci.image.layer.v1.tar",
  dockerIndex: "application/vnd.docker.distribution.manifest.list.v2+json",
  dockerManifest: "application/vnd.docker.distribution.manifest.v2+json",
  dockerLayer: "application/vnd.docker.image.rootfs.diff.tar.gzip",
} as const;

export interface Descriptor {
  readonly mediaType: string;
  readonly digest: string;
  readonly size: number;
  readonly platform?: { readonly os: string; readonly architecture: string };
}

/** A manifest, or with `manifests` an index of them. */
export interface Manifest {
  readonly manifests?: readonly Descriptor[];
  readonly config?: Descriptor;
  readonly layers?: readonly Descriptor[];
}

export interface ImageConfig {
  readonly created?: string;
  readonly os?: string;
  readonly architecture?: string;
  readonly config?: { readonly Env?: readonly string[]; readonly Labels?: object };
  readonly rootfs?: { readonly type: "layers"; readonly diff_ids: readonly string[] };
  readonly history?: readonly object[];
}

export interface Blob extends Descriptor {
  readonly bytes: Uint8Array;
}

export interface Image {
  readonly manifest: Blob;
  readonly config: Blob;
  readonly layers: readonly Blob[];
  /** When its base was made, if that says. */
  readonly baseCreated: string | undefined;
}

export function digestOf(bytes: Uint8Array): string {
  return `sha256:${Bun.SHA256.hash(bytes, "hex")}`;
}

export function blobOf(mediaType: string, bytes: Uint8Array): Blob {
  return { mediaType, digest: digestOf(bytes), size: bytes.length, bytes };
}

export function describe({ mediaType, digest, size }: Blob): Descriptor {
  return { mediaType, digest, size };
}

/** A digest comes from outside and becomes a path, so it is checked here. */
export function blobPath(digest: string): string {
  if (!/^sha256:[\da-f]{64}$/.test(digest)) throw new UserError(`${JSON.stringify(digest)} is not a SHA-256 digest`);
  return `blobs/${digest.replace(":", "/")}`;
}
