/** What it takes to price a contract. */
export interface Instrument {
  readonly contractId: string;
  /** The exchange's ticker, such as `ES`. */
  readonly symbol: string;
  readonly tickSize: number;
  /** Dollars per tick and contract. */
  readonly tickValue: number;
}
