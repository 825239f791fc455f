import {
  type AccountEvent,
  type AccountState,
  newAccountState,
  type Order,
  type Peer,
  type Trade,
} from '@riskrail/core';
import { z } from 'zod';
import { BadInput } from '../history/bad-input.js';
import {
  type CheckpointCause,
  type ImposedEffects,
  JOURNAL_NAME,
  JOURNAL_VERSION,
  type JournalRecord,
  type RecordedRule,
} from './format.js';
import { rowUnpacker } from './row-table.js';

export type Entry = { readonly accountId: number } & (
  | { readonly kind: 'state'; readonly cause: CheckpointCause; readonly state: AccountState }
  | { readonly kind: 'rules'; readonly rules: readonly RecordedRule[] }
  | { readonly kind: 'event'; readonly event: AccountEvent }
  | { readonly kind: 'imposed'; readonly imposed: ImposedEffects }
);

/** How a file ended: as written, in the middle of a line as a crash leaves it, or at a line that makes no sense. */
export type Ending =
  { readonly kind: 'whole' | 'torn' } | { readonly kind: 'damaged'; readonly line: number };

const header = z.tuple([z.literal(JOURNAL_NAME), z.number()]);

function parsed(line: string): unknown {
  try {
    return JSON.parse(line);
  } catch {
    return null;
  }
}

/** Returns a function that gives the entries of each record of one file. It throws on one that it does not know. */
function entryReader(): (record: JournalRecord) => Entry[] {
  const unpackTrades = rowUnpacker<Trade>();
  const unpackOrders = rowUnpacker<Order>();
  const peerLists: (readonly Peer[])[] = [];
  function peerList(place: number): readonly Peer[] {
    const peers = peerLists[place];
    if (!peers) throw new RangeError('No such list of peers');
    return peers;
  }
  const forEach = (accountIds: readonly number[], event: AccountEvent): Entry[] =>
    accountIds.map((accountId) => ({ kind: 'event', accountId, event }));

  return (record) => {
    switch (record[0]) {
      case 'peer-list':
        peerLists.push(record[1]);
        return [];
      case 'peers':
        return forEach(record[1], { type: 'peers.updated', at: record[2], peers: peerList(record[3]) });
      case 'state': {
        // A journal of an earlier release lacks what has been added to the state since.
        const blank = newAccountState({ id: record[2].id, now: record[2].now });
        const ledger = { ...blank.ledger, ...record[2].ledger };
        const state = { ...blank, ...record[2], ledger, peers: peerList(record[3]) };
        return [{ kind: 'state', accountId: state.id, cause: record[1], state }];
      }
      case 'rules':
        return [{ kind: 'rules', accountId: record[1], rules: record[2] }];
      case 'imposed':
        return [{ kind: 'imposed', accountId: record[1], imposed: record[2] }];
      case 'event':
        return forEach([record[1]], record[2]);
      case 'tick':
        return forEach(record[1], { type: 'clock.tick', at: record[2] });
      case 'quote': {
        const [, accountIds, at, contractId, last, bid, ask, stamp] = record;
        return forEach(accountIds, {
          type: 'quote.updated',
          at,
          quote: { contractId, last, bid, ask, at: stamp },
        });
      }
      case 'read': {
        const [, accountId, { trades, recentOrders, ...read }] = record;
        return forEach([accountId], {
          ...read,
          trades: { ...trades, rows: unpackTrades(trades.rows) },
          ...(recentOrders && { recentOrders: { ...recentOrders, rows: unpackOrders(recentOrders.rows) } }),
        });
      }
      default:
        throw new TypeError('Not a journal record');
    }
  };
}

/**
 * Visits the entries of one file. Past a damaged line nothing can be trusted, since later lines build on it. The
 * daemon wrote these values, so they are not checked one by one: a line is damaged when using it throws.
 */
export function decodeFile(text: string, visit: (entry: Entry) => void): Ending {
  const lines = text.split('\n');
  const isTorn = lines.pop() !== '';
  if (lines.length === 0) return { kind: isTorn ? 'torn' : 'whole' };
  const opening = header.safeParse(parsed(lines[0] ?? ''));
  if (!opening.success) return { kind: 'damaged', line: 1 };
  if (opening.data[1] !== JOURNAL_VERSION) {
    const versions = `is in format ${opening.data[1]}, and this Riskrail reads format ${JOURNAL_VERSION}`;
    throw new BadInput('unreadable', `The journal ${versions}. Replay it with the release that wrote it.`);
  }

  const entriesOf = entryReader();
  for (let index = 1; index < lines.length; index++) {
    try {
      for (const entry of entriesOf(JSON.parse(lines[index] ?? ''))) visit(entry);
    } catch (thrown) {
      if (thrown instanceof BadInput) throw thrown;
      return { kind: 'damaged', line: index + 1 };
    }
  }
  return { kind: isTorn ? 'torn' : 'whole' };
}
