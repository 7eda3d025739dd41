export declare const SHARED_BUN = "/opt/bootstrap";
/** Offsets. The id, the size and the page groups are 64-bit words; the name is a line of text. */
export declare const CODE_FILE: {
  readonly bunName: 32;
  readonly bunId: 96;
  readonly size: 104;
  readonly groups: 112;
  readonly payload: 4096;
};
/** Why the stub did not map `path`. */
export declare function whyNotMapped(path: string): Promise<string>;
