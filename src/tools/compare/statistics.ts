export function mean(values: readonly number[]): number {
  return values.reduce((sum, value) => sum + value, 0) / values.length;
}

export function percentile(values: readonly number[], rank: number): number {
  return values.toSorted((a, b) => a - b)[Math.floor((values.length * rank) / 100)] ?? Number.NaN;
}

export function median(values: readonly number[]): number {
  return percentile(values, 50);
}

/** Half the interquartile range, as a share of the median. */
export function spread(values: readonly number[]): number {
  return (percentile(values, 75) - percentile(values, 25)) / 2 / median(values);
}

/** With fewer, even winning every round could be chance. */
export const FEWEST_ROUNDS = 6;

/** A gap below this share is not worth claiming, however steady it is. */
const SMALLEST_GAP = 0.05;

/**
 * Whether two series from the same rounds differ by more than noise: their spreads do not overlap, and one wins so
 * many rounds that tossing a coin would do so less than once in 20 tries.
 */
export function differClearly(a: readonly number[], b: readonly number[]): boolean {
  const [low, high] = median(a) < median(b) ? [a, b] : [b, a];
  const gap = median(high) - median(low);
  const noise = spread(a) * median(a) + spread(b) * median(b);
  const rounds = Math.min(a.length, b.length);
  const losses = low.slice(0, rounds).filter((value, round) => value >= (high[round] as number)).length;
  return gap > Math.max(noise, SMALLEST_GAP * median(high)) && 2 * chanceOfAtMost(losses, rounds) < 0.05;
}

function chanceOfAtMost(heads: number, tosses: number): number {
  let [sum, term] = [0, 2 ** -tosses];
  for (let count = 0; count <= heads; count++) [sum, term] = [sum + term, (term * (tosses - count)) / (count + 1)];
  return sum;
}
