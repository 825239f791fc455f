import { escape as escapeForUrl } from 'node:querystring';
import { type Clock, type Json, type Logger, messageOf, silentLogger, systemClock } from '@riskrail/core';
import { RightOfWay } from '../timing/right-of-way.js';

/** One REST call, reported once it is over. */
export interface RestTraffic {
  readonly channel: 'rest';
  readonly at: number;
  /** Such as `Position/closeContract`. */
  readonly name: string;
  readonly request: Json;
  /** Null when no reply came. */
  readonly status: number | null;
  readonly reply: Json;
  /** Why no reply came. */
  readonly error: string | null;
  readonly durationMs: number;
}

/** One hub method that we called, or one event that the hub sent. */
export interface HubTraffic {
  readonly channel: 'user' | 'market' | 'chart';
  readonly at: number;
  readonly direction: 'sent' | 'received';
  /** Such as `GatewayUserTrade`. */
  readonly name: string;
  readonly arguments: Json;
}

/** The wire as it was, less keys and tokens. User names, account names and ids are still in it. */
export type Traffic = RestTraffic | HubTraffic;

/** The options that the client and the chart hub have in common. */
export interface ObservationOptions {
  /** Drives every deadline, backoff and rate window. Default: the system's clock. */
  readonly clock?: Clock;
  /** Default: silent. */
  readonly logger?: Logger;
  /** Hears each finished REST call and each hub message, with keys and tokens removed. */
  readonly onTraffic?: (traffic: Traffic) => void;
  /** Whether `onTraffic` also hears quotes, prints and depth: over 100 messages a second per contract. Default: false. */
  readonly traceMarketData?: boolean;
}

type Unchecked<Entry> = { [Key in keyof Entry]: Json extends Entry[Key] ? unknown : Entry[Key] };

const HIDDEN = '[hidden]';
const SECRET_FIELD = /token|apikey|password/i;
const MAX_TOKENS = 32;
/** Hiding anything shorter would garble ordinary words, and no real key or token is that short. */
const MIN_SECRET_LENGTH = 8;
const MAX_QUOTED_LENGTH = 300;

/** Everything that leaves the client for a person to read passes through here, so that no secret does. */
export class Diagnostics {
  readonly clock: Clock;
  readonly tracesMarketData: boolean;
  readonly rightOfWay = new RightOfWay();
  readonly #logger: Logger;
  readonly #onTraffic: ObservationOptions['onTraffic'];
  readonly #apiKeys: Set<string>;
  #tokens: string[] = [];

  constructor(options: ObservationOptions, apiKey = '') {
    this.clock = options.clock ?? systemClock;
    this.tracesMarketData = options.traceMarketData === true;
    this.#logger = options.logger ?? silentLogger;
    this.#onTraffic = options.onTraffic;
    this.#apiKeys = new Set([apiKey]);
  }

  addKey(apiKey: string): void {
    this.#apiKeys.add(apiKey);
  }

  addToken(token: string): void {
    if (!this.#tokens.includes(token)) this.#tokens = [token, ...this.#tokens].slice(0, MAX_TOKENS);
  }

  /** Makes someone else's text fit for a message: short, on one line and free of secrets. */
  quote(text: string): string {
    return this.hide(text)
      .slice(0, MAX_QUOTED_LENGTH)
      .replace(/\p{Cc}+/gu, ' ');
  }

  log(level: keyof Logger, fields: object, message: string): void {
    this.rightOfWay.run(() => {
      try {
        this.#logger[level](fields, message);
      } catch {
        // A broken logger has nowhere to be reported, and must not stop a close.
      }
    });
  }

  trace(entry: Unchecked<RestTraffic> | Unchecked<HubTraffic>): void {
    const onTraffic = this.#onTraffic;
    if (!onTraffic) return;
    const withoutSecrets = (field: string, value: unknown): unknown => {
      if (typeof value !== 'string') return value;
      return SECRET_FIELD.test(field) ? HIDDEN : this.hide(value);
    };
    const report = (): unknown => onTraffic(JSON.parse(JSON.stringify(entry, withoutSecrets)));
    this.rightOfWay.run(() => this.notify(report, undefined));
  }

  /** Calls a user's listener. One that throws or rejects is logged, and harms nothing else. */
  notify<Value>(listener: (value: Value) => unknown, value: Value): void {
    try {
      const outcome = listener(value);
      if (outcome instanceof Promise) outcome.catch((thrown) => this.#reportListener(thrown));
    } catch (thrown) {
      this.#reportListener(thrown);
    }
  }

  #reportListener(thrown: unknown): void {
    this.log('error', { error: this.quote(messageOf(thrown)) }, 'A listener failed');
  }

  /** The text less the key and the tokens. */
  hide(text: string): string {
    let hidden = text;
    for (const secret of [...this.#apiKeys, ...this.#tokens]) {
      if (secret.length < MIN_SECRET_LENGTH) continue;
      hidden = hidden.replaceAll(secret, HIDDEN).replaceAll(escapeForUrl(secret), HIDDEN);
    }
    return hidden;
  }
}
