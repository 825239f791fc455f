import { failUsage } from '../terminal/failure.js';

/** An option's duration in milliseconds, read as the config reads its own. */
export async function readDuration(flag: string, text: string): Promise<number> {
  const { option } = await import('@riskrail/rules');
  const parsed = option.duration.safeParse(text);
  if (!parsed.success) failUsage(`${flag}: ${parsed.error.issues[0]?.message}.`);
  if (parsed.data < 1000) failUsage(`${flag} must be at least a second.`);
  return parsed.data;
}
