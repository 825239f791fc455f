import type { AccountEvent, AccountState, Order, Peer, Rule, Trade } from '@riskrail/core';
import type { JudgedEvent } from '@riskrail/engine';
import {
  type CheckpointCause,
  imposedOn,
  JOURNAL_NAME,
  JOURNAL_VERSION,
  type JournalRecord,
  mayImposeAnew,
} from './format.js';
import { Lines } from './lines.js';
import { rowPacker } from './row-table.js';

/** Turns what the engine judged into the text of journal files, which `replayJournal` reads. */
export interface JournalEncoder {
  /** The next text begins a new file. After a write that failed, say that events were `lost`. */
  startFile(options?: { readonly lost: boolean }): void;
  /** The lines for these events. Events that were never passed in show up as a gap. */
  encode(events: readonly JudgedEvent[]): string;
}

interface Written {
  state: AccountState | null;
  readonly rules: readonly Rule[] | null;
  readonly file: number;
}

export function createJournalEncoder(): JournalEncoder {
  const accounts = new Map<number, Written>();
  let file = 0;
  let isFileEmpty = true;
  let packTrades = rowPacker<Trade>();
  let packOrders = rowPacker<Order>();
  let peerListPlaces = new WeakMap<readonly Peer[], number>();
  let peerLists = 0;

  /** The list's place in this file. A new one is added to the lines. */
  function placeOf(lines: Lines, peers: readonly Peer[]): number {
    const known = peerListPlaces.get(peers);
    if (known !== undefined) return known;
    lines.add(['peer-list', peers]);
    peerListPlaces.set(peers, peerLists);
    return peerLists++;
  }

  function recordOf(lines: Lines, event: AccountEvent, accountId: number): JournalRecord {
    if (event.type === 'clock.tick') return ['tick', [accountId], event.at];
    if (event.type === 'peers.updated') return ['peers', [accountId], event.at, placeOf(lines, event.peers)];
    if (event.type !== 'account.read') return ['event', accountId, event];
    const trades = { ...event.trades, rows: packTrades(event.trades.rows) };
    const recentOrders = event.recentOrders && {
      ...event.recentOrders,
      rows: packOrders(event.recentOrders.rows),
    };
    return ['read', accountId, { ...event, trades, recentOrders }];
  }

  function checkpointCause(written: Written | undefined, before: AccountState): CheckpointCause | null {
    if (!written) return 'start';
    if (written.state !== before) return 'gap';
    return written.file === file ? null : 'file';
  }

  function append(lines: Lines, { event, before, after, rules }: JudgedEvent): void {
    const written = accounts.get(before.id);
    const cause = checkpointCause(written, before);
    if (cause) {
      const peerList = placeOf(lines, before.peers);
      lines.add(['state', cause, { ...before, peers: [] }, peerList]);
    }
    if (cause || written?.rules !== rules) {
      lines.add(['rules', before.id, rules.map(({ name, mode, options }) => ({ name, mode, options }))]);
    }
    if (event.type === 'quote.updated') lines.addQuote(event, before.id);
    else lines.add(recordOf(lines, event, before.id));
    if (mayImposeAnew(before, after)) {
      const [was, is] = [imposedOn(before), imposedOn(after)];
      if (was.enforced !== is.enforced || was.observed !== is.observed) lines.add(['imposed', before.id, is]);
    }
    if (written && !cause && written.rules === rules) written.state = after;
    else accounts.set(before.id, { state: after, rules, file });
  }

  return {
    startFile(options) {
      file++;
      isFileEmpty = true;
      packTrades = rowPacker();
      packOrders = rowPacker();
      peerListPlaces = new WeakMap();
      peerLists = 0;
      if (options?.lost)
        for (const id of accounts.keys()) accounts.set(id, { state: null, rules: null, file });
    },
    encode(events) {
      const lines = new Lines();
      if (isFileEmpty) lines.add([JOURNAL_NAME, JOURNAL_VERSION]);
      isFileEmpty = false;
      for (const judged of events) append(lines, judged);
      return lines.text();
    },
  };
}
