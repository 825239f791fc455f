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

  /** The list's place in this file. A new one is added to the records. */
  function placeOf(records: JournalRecord[], peers: readonly Peer[]): number {
    const known = peerListPlaces.get(peers);
    if (known !== undefined) return known;
    records.push(['peer-list', peers]);
    peerListPlaces.set(peers, peerLists);
    return peerLists++;
  }

  function recordOf(records: JournalRecord[], event: AccountEvent, accountId: number): JournalRecord {
    if (event.type === 'clock.tick') return ['tick', [accountId], event.at];
    if (event.type === 'quote.updated') {
      const { contractId, last, bid, ask, at } = event.quote;
      return ['quote', [accountId], event.at, contractId, last, bid, ask, at];
    }
    if (event.type === 'peers.updated')
      return ['peers', [accountId], event.at, placeOf(records, event.peers)];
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

  function append(records: JournalRecord[], { event, before, after, rules }: JudgedEvent): void {
    const written = accounts.get(before.id);
    const cause = checkpointCause(written, before);
    if (cause) {
      const peerList = placeOf(records, before.peers);
      records.push(['state', cause, { ...before, peers: [] }, peerList]);
    }
    if (cause || written?.rules !== rules) {
      records.push(['rules', before.id, rules.map(({ name, mode, options }) => ({ name, mode, options }))]);
    }
    const record = recordOf(records, event, before.id);
    if (!share(records.at(-1), record)) records.push(record);
    if (mayImposeAnew(before, after)) {
      const [was, is] = [imposedOn(before), imposedOn(after)];
      if (was.enforced !== is.enforced || was.observed !== is.observed)
        records.push(['imposed', before.id, is]);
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
      const records: JournalRecord[] = isFileEmpty ? [[JOURNAL_NAME, JOURNAL_VERSION]] : [];
      isFileEmpty = false;
      for (const judged of events) append(records, judged);
      return records.map(lineOf).join('');
    },
  };
}

function priceText(price: number | null): string {
  return Number.isFinite(price) ? `${price}` : 'null';
}

let lastContract = { id: '', text: '""' };

function contractText(id: string): string {
  if (id !== lastContract.id) lastContract = { id, text: JSON.stringify(id) };
  return lastContract.text;
}

/** Nearly every line is a quote, and written out it is quicker than by `JSON.stringify`. */
function lineOf(record: JournalRecord): string {
  if (record[0] !== 'quote') return `${JSON.stringify(record)}\n`;
  const { 1: accountIds, 2: at, 3: contractId, 4: last, 5: bid, 6: ask, 7: stamp } = record;
  const accounts = accountIds.length === 1 ? accountIds[0] : accountIds.join();
  const prices = `${priceText(last)},${priceText(bid)},${priceText(ask)}`;
  return `["quote",[${accounts}],${at},${contractText(contractId)},${prices},${stamp}]\n`;
}

/** A quote, a tick or a list of peers that reaches several accounts in turn is one line, naming them all. */
function share(previous: JournalRecord | undefined, record: JournalRecord): boolean {
  if (record[0] !== 'quote' && record[0] !== 'tick' && record[0] !== 'peers') return false;
  if (previous?.[0] !== record[0]) return false;
  for (let index = 2; index < record.length; index++) if (record[index] !== previous[index]) return false;
  previous[1].push(record[1][0] as number);
  return true;
}
