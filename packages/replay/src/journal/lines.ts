import type { AccountEventOf } from '@riskrail/core';
import type { JournalRecord } from './format.js';

type QuoteEvent = AccountEventOf<'quote.updated'>;

function priceText(price: number | null): string {
  return Number.isFinite(price) ? `${price}` : 'null';
}

function isSameQuote({ at, quote }: QuoteEvent, other: QuoteEvent): boolean {
  const { last, bid, ask, contractId, at: stamp } = other.quote;
  const hasSamePrices = quote.last === last && quote.bid === bid && quote.ask === ask;
  return hasSamePrices && at === other.at && quote.at === stamp && quote.contractId === contractId;
}

/** Whether the record was added to the previous one's accounts. */
function share(previous: JournalRecord | null, record: JournalRecord): boolean {
  if ((record[0] !== 'tick' && record[0] !== 'peers') || previous?.[0] !== record[0]) return false;
  for (let index = 2; index < record.length; index++) if (record[index] !== previous[index]) return false;
  previous[1].push(...record[1]);
  return true;
}

/** The text of some records. A quote, a tick or a list of peers that reaches several accounts in turn is one line. */
export class Lines {
  readonly #lines: string[] = [];
  /** The last line stays open for more accounts. It is a record or a quote. */
  #record: JournalRecord | null = null;
  #quote: QuoteEvent | null = null;
  #quoteAccounts = '';
  #contractId = '';
  #contractText = '""';

  add(record: JournalRecord): void {
    if (share(this.#record, record)) return;
    this.#endLine();
    this.#record = record;
  }

  addQuote(event: QuoteEvent, accountId: number): void {
    if (this.#quote && isSameQuote(event, this.#quote)) {
      this.#quoteAccounts += `,${accountId}`;
      return;
    }
    this.#endLine();
    this.#quote = event;
    this.#quoteAccounts = `${accountId}`;
  }

  text(): string {
    this.#endLine();
    return this.#lines.join('');
  }

  #endLine(): void {
    if (this.#record) this.#lines.push(`${JSON.stringify(this.#record)}\n`);
    if (this.#quote) this.#lines.push(this.#quoteLine(this.#quote));
    this.#record = null;
    this.#quote = null;
  }

  /** Nearly every line is a quote, and written out it is quicker than by `JSON.stringify`. */
  #quoteLine({ at, quote }: QuoteEvent): string {
    if (quote.contractId !== this.#contractId) {
      this.#contractId = quote.contractId;
      this.#contractText = JSON.stringify(quote.contractId);
    }
    const prices = `${priceText(quote.last)},${priceText(quote.bid)},${priceText(quote.ask)}`;
    return `["quote",[${this.#quoteAccounts}],${at},${this.#contractText},${prices},${quote.at}]\n`;
  }
}
