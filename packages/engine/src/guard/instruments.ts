import {
  type AccountEvent,
  type AccountState,
  type Broker,
  type Clock,
  type Instrument,
  instrumentIn,
  isIdentified,
  normalizeSymbol,
} from '@riskrail/core';

const RETRY_MS = 5_000;
/** Far more than any exchange lists at once. A bot's mistyped ids must not pile up. */
const MAX_LOOKUPS = 2_000;

interface Account {
  readonly state: AccountState;
  dispatch(event: AccountEvent): void;
}

interface Lookup {
  readonly askedAt: number;
  readonly done: Promise<void>;
  isOpen: boolean;
}

function isSame(known: Instrument | null, given: Instrument): boolean {
  return (
    Object.is(known?.tickSize, given.tickSize) &&
    Object.is(known?.tickValue, given.tickValue) &&
    known?.symbol === given.symbol
  );
}

/** Says which of these contracts has no known symbol, if one has none. */
export function unidentifiedIn(
  state: AccountState,
  rows: readonly { readonly contractId: string }[],
): string | null {
  const unknown = rows.find(({ contractId }) => !isIdentified(state, contractId));
  return unknown ? `The broker has not said which symbol ${unknown.contractId} is` : null;
}

/** Asks the broker what each contract is, once for all accounts, and tells those that deal in it. */
export class Instruments {
  readonly #broker: Broker;
  readonly #clock: Clock;
  readonly #read = new Map<string, Instrument>();
  readonly #lookups = new Map<string, Lookup>();

  constructor(broker: Broker, clock: Clock) {
    this.#broker = broker;
    this.#clock = clock;
  }

  /** A position needs its ticks confirmed. An order or a fill needs only a symbol, which may cost no request. */
  review(account: Account): void {
    const { positions, orders, executions } = account.state;
    for (const { contractId } of positions) void this.teach(account, contractId);
    for (const { contractId } of [...orders, ...executions.slice(-1)]) {
      if (!isIdentified(account.state, contractId)) void this.teach(account, contractId);
    }
  }

  /** Tells the account at once when the answer is at hand. Otherwise returns the wait for it. */
  teach(account: Account, contractId: string): Promise<void> | null {
    if (this.#tell(account, contractId)) return null;
    return this.#lookUp(contractId).then(() => void this.#tell(account, contractId));
  }

  #tell(account: Account, contractId: string): boolean {
    const instrument =
      this.#read.get(contractId) ?? this.#keep(contractId, this.#broker.knownInstrument?.(contractId));
    if (!instrument) return false;
    if (!isSame(instrumentIn(account.state, contractId), instrument))
      account.dispatch({ type: 'instrument.read', at: this.#clock.now(), instrument });
    return true;
  }

  #keep(contractId: string, given: Instrument | null | undefined): Instrument | null {
    if (!given) return null;
    const { tickSize, tickValue } = given;
    // Rules hold their symbols in this spelling.
    const instrument = { contractId, symbol: normalizeSymbol(given.symbol), tickSize, tickValue };
    this.#read.set(contractId, instrument);
    return instrument;
  }

  #lookUp(contractId: string): Promise<void> {
    const askedAt = this.#clock.now();
    const last = this.#lookups.get(contractId);
    if (last && (last.isOpen || Math.abs(askedAt - last.askedAt) < RETRY_MS)) return last.done;
    if (this.#lookups.size >= MAX_LOOKUPS) this.#lookups.clear();

    const done = this.#broker.instrument(contractId).then((found) => {
      lookup.isOpen = false;
      this.#keep(contractId, found.unwrapOr(null));
    });
    const lookup = { askedAt, done, isOpen: true };
    this.#lookups.set(contractId, lookup);
    return done;
  }
}
