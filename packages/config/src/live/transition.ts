import type { PreviewedBreach } from '@riskrail/engine';
import type { Policy } from '../api/policy.js';
import type { KnownAccount } from './account-policies.js';
import { blend, type Share, type Topic } from './blend.js';
import { type Difference, differences } from './differences.js';
import { withCorrectedPresets } from './preset-switch.js';

/** The rules in force, and the way from them to those that the file asks for. */
export interface Transition {
  readonly inForce: Policy;
  readonly wanted: Policy;
  readonly accounts: readonly KnownAccount[];
  /** The stricter changes that wait for a confirmation, each with the breach that it would act on. */
  readonly unconfirmed: readonly (Difference & { readonly breach: string })[];
}

function blended({ inForce, wanted, accounts }: Transition, shareOf: (topic: Topic) => Share): Policy {
  const policy = blend(inForce, wanted, accounts, shareOf);
  return differences(policy, wanted, accounts).length === 0 ? wanted : policy;
}

/** Takes the changes of preset that correct a wrong one. */
export function correct(transition: Transition): Transition {
  const { inForce, wanted, accounts } = transition;
  return { ...transition, inForce: withCorrectedPresets(inForce, wanted, accounts) };
}

/** Takes every change that loosens nothing, whatever it closes. */
export function tighten(transition: Transition): Transition {
  return { ...transition, inForce: blended(transition, () => 'stricter'), unconfirmed: [] };
}

/** Takes the looser changes too. What is unconfirmed stays so. */
export function loosen(transition: Transition): Transition {
  const held = new Set(transition.unconfirmed.map(({ topic }) => topic));
  return { ...transition, inForce: blended(transition, (topic) => (held.has(topic) ? 'none' : 'all')) };
}

/** Takes the stricter changes that would close or lock nothing this instant, and leaves the others unconfirmed. */
export function tightenSafely(
  transition: Transition,
  preview: (policy: Policy) => PreviewedBreach[],
): Transition {
  const { inForce, accounts } = transition;
  const stricter = differences(inForce, tighten(transition).inForce, accounts);
  const keyOf = ({ accountId, rule }: PreviewedBreach): string => `${accountId} ${rule}`;
  const alreadyBroken = new Set(stricter.length > 0 ? preview(inForce).map(keyOf) : []);
  const held = new Set(stricter.map(({ topic }) => topic));
  const withoutHeld = (): Policy => blended(transition, (topic) => (held.has(topic) ? 'none' : 'stricter'));
  const unconfirmed: Transition['unconfirmed'][number][] = [];

  // The mode goes last: a switch to enforce is judged by the rules that it would enforce.
  const topics = [...held].sort((first, second) => Number(first === 'mode') - Number(second === 'mode'));
  for (const topic of topics) {
    const changes = stricter.filter((change) => change.topic === topic);
    held.delete(topic);
    // Saving the file again confirms nothing, even if the price has moved away since.
    const breach =
      transition.unconfirmed.find((earlier) => changes.some(({ text }) => text === earlier.text))?.breach ??
      preview(withoutHeld()).find((found) => !alreadyBroken.has(keyOf(found)))?.reason;
    if (breach === undefined) continue;
    held.add(topic);
    unconfirmed.push(...changes.map((change) => ({ ...change, breach })));
  }
  return { ...transition, inForce: withoutHeld(), unconfirmed };
}

/** The changes that wait for the next trading day. */
export function looserChanges(transition: Transition): Difference[] {
  return differences(tighten(transition).inForce, transition.wanted, transition.accounts);
}
