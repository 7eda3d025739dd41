// Names such as public.ecr.aws/lambda/provided:al2023, by Docker's rules.

import { UserError } from "../../../user-error.js";

export interface Reference {
  readonly host: string;
  readonly repository: string;
  /** A tag or a digest. */
  readonly version: string;
}

const REFERENCE =
  /^(?:(?<host>(?:[\w-]+(?:\.[\w-]+)+|localhost|\[[\da-f:]+\])(?::\d+)?|[\w-]+:\d+)\/)?(?<path>[a-z\d][a-z\d._/-]*)(?::(?<tag>\w[\w.-]*))?(?:@(?<digest>sha256:[\da-f]{64}))?$/;

export function parseReference(text: string): Reference {
  const { host = "docker.io", path, tag = "latest", digest } = REFERENCE.exec(text)?.groups ?? {};
  if (!path) throw new UserError("--base takes HOST/NAME:TAG, HOST/NAME@sha256:DIGEST or oci:FOLDER");
  const version = digest ?? tag;
  if (host !== "docker.io") return { host, repository: path, version };
  return { host: "registry-1.docker.io", repository: path.includes("/") ? path : `library/${path}`, version };
}

/** As for Docker, only a registry on this machine may go without TLS. */
export function originOf(host: string): string {
  return `${/^(localhost|127(\.\d+){3}|\[::1\])(:\d+)?$/.test(host) ? "http" : "https"}://${host}`;
}
