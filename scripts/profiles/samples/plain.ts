export async function handler(event: Record<string, unknown>): Promise<object> {
  const entries = Object.entries(event).map(([key, value]) => [key.toUpperCase(), JSON.stringify(value).length]);
  console.log(`Got ${entries.length} fields`);
  return { ...Object.fromEntries(entries), ok: true };
}
