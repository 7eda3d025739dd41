// Keeps a CPU busy for some tens of milliseconds.

export async function handler(): Promise<number> {
  let state = 1;
  for (let step = 0; step < 30_000_000; step++) state = (Math.imul(state, 1_103_515_245) + 12_345) | 0;
  return state;
}
