// The kinds of work that a profile knows. A start maps the pages of its function's groups only,
// as each run of pages costs it time. A wrong guess costs time too, and nothing else.

export interface Group {
  /** Up to this many unused pages between two come along, to save a run. A run costs about as much as reading two. */
  readonly gap: number;
  /** Text in the bundled code that suggests this work. */
  readonly sign?: RegExp;
}

const module = (names: string): string => `["'](node:)?(${names})["']`;

/**
 * A function has either `plain` alone, or `libraries` and any of those after it. A code file names its groups by
 * their positions here, so a new one goes at the end.
 */
export const GROUPS = {
  plain: { gap: 3 },
  libraries: { gap: 1, sign: /\b(fetch|Response|URL|crypto|Bun|awslambda)\b/ },
  sdk: { gap: 3, sign: new RegExp(module("https|tls")) },
  fetch: { gap: 4, sign: /(?<![\w.]|async )fetch\(|globalThis\.fetch\b/ },
  s3: { gap: 4 },
  signatures: { gap: 4, sign: /\bsubtle\b|\bcreate(Hash|Hmac|Sign|Verify|Cipheriv|Decipheriv)\b/ },
  errors: { gap: 16 },
  compression: { gap: 4, sign: new RegExp(`${module("zlib|stream/promises")}|\\bTransformStream\\b`) },
  sockets: {
    gap: 4,
    sign: new RegExp(`${module("net|tls")}|\\bcreateServer\\(|\\bBun\\.(serve|connect)\\b|\\broutes:`),
  },
  files: { gap: 4 },
  intl: { gap: 4, sign: /\bIntl\.|\.(toLocale(Date|Time)?String|localeCompare)\(/ },
  jit: { gap: 32 },
  modules: { gap: 4 },
} as const satisfies Record<string, Group>;

export type GroupName = keyof typeof GROUPS;

export const GROUP_NAMES = Object.keys(GROUPS) as GroupName[];

/** The groups as bits. */
export function maskOf(names: readonly GroupName[]): number {
  return names.reduce((mask, name) => mask | (1 << GROUP_NAMES.indexOf(name)), 0);
}
