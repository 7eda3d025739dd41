// Runs long enough for every tier of the JIT, and for the collector.

export async function handler(): Promise<unknown> {
  const totals = new Map<string, number>();
  for (let round = 0; round < 40; round++) {
    const rows = Array.from({ length: 3000 }, (_, id) => ({ id, name: `row-${id % 97}`, score: Math.sqrt(id) }));
    for (const { name, score } of rows.filter(({ id }) => id % 3).sort((a, b) => b.score - a.score)) {
      const key = name.replace(/\d$/, "").toUpperCase();
      totals.set(key, (totals.get(key) ?? 0) + score);
    }
    await Bun.sleep(1);
  }
  return [...totals];
}
