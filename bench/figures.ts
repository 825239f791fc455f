/** The nearest-rank percentile, for a share between 0 and 1. */
export function percentile(samples: readonly number[], share: number): number {
  const sorted = samples.toSorted((first, second) => first - second);
  return sorted[Math.ceil(share * sorted.length) - 1] ?? Number.NaN;
}

export function median(samples: readonly number[]): number {
  return percentile(samples, 0.5);
}

/** To three significant digits. */
export function figure(value: number): string {
  return value.toLocaleString('en-US', { maximumSignificantDigits: 3 });
}

export function megabytes(bytes: number): string {
  return `${figure(bytes / 1e6)} MB`;
}

export function note(label: string, text: string): void {
  console.log(`  ${label.padEnd(52)} ${text}`);
}

export type Target = { readonly atMost: number } | { readonly atLeast: number };

export function verdict(label: string, ratio: number, target: Target): void {
  const isMet = 'atMost' in target ? ratio <= target.atMost : ratio >= target.atLeast;
  const wanted = 'atMost' in target ? `at most ${target.atMost}x` : `at least ${target.atLeast}x`;
  note(label, `${figure(ratio)}x, target ${wanted}: ${isMet ? 'met' : 'MISSED'}`);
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
