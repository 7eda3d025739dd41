/** Lambda's quotas count a megabyte as 1,048,576 bytes. */
export function megabytes(bytes: number): string {
  return `${(bytes / 2 ** 20).toFixed(1)} MB`;
}
