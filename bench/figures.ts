export function median(samples: readonly number[]): number {
  const sorted = samples.toSorted((first, second) => first - second);
  return sorted[Math.ceil(sorted.length / 2) - 1] ?? Number.NaN;
}

/** To three significant digits. */
export function figure(value: number): string {
  return value.toLocaleString('en-US', { maximumSignificantDigits: 3 });
}

export function note(label: string, text: string): void {
  console.log(`  ${label.padEnd(52)} ${text}`);
}

export type Target = { readonly atMost: number } | { readonly atLeast: number };

export function verdict(label: string, value: number, unit: string, target: Target): void {
  const isMet = 'atMost' in target ? value <= target.atMost : value >= target.atLeast;
  const wanted =
    'atMost' in target ? `at most ${figure(target.atMost)}` : `at least ${figure(target.atLeast)}`;
  note(label, `${figure(value)}${unit}, target ${wanted}${unit}: ${isMet ? 'met' : 'MISSED'}`);
}

/**
 * Runs the contestants in turn, round after round, so that a busy moment on the machine hits them all. Returns each
 * one's median. The first round only warms them up.
 */
export async function interleaved<Name extends string>(
  rounds: number,
  contestants: Record<Name, () => Promise<number>>,
): Promise<Record<Name, number>> {
  const entries = Object.entries<() => Promise<number>>(contestants).map(([name, measure]) => ({
    name,
    measure,
    samples: [] as number[],
  }));
  for (let round = 0; round <= rounds; round++) {
    for (const { measure, samples } of entries) samples.push(await measure());
  }
  const medians = entries.map(({ name, samples }) => [name, median(samples.slice(1))]);
  return Object.fromEntries(medians);
}

export async function perSecond(count: number, work: () => Promise<void> | void): Promise<number> {
  const startedMs = performance.now();
  await work();
  return count / ((performance.now() - startedMs) / 1_000);
}
