/** Bun takes only a zone's name for TZ, and falls back to UTC in silence. Node also takes a path, or a fixed offset. */
export function mendTimeZone(): void {
  const given = process.env.TZ ?? "";
  const [, path] = /\/zoneinfo\/(?:posix\/)?(.+)/.exec(given) ?? [];
  const [, sign, hours] = /^(?:[A-Za-z]{3,}|<[^>]+>)([+-]?)0?([1-9]|1[0-4])(?::00)?$/.exec(given) ?? [];
  // Both count hours west of Greenwich.
  if (path || hours) process.env.TZ = path ?? `Etc/GMT${sign || "+"}${hours}`;
}
