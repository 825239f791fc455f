/** The three URLs that a bot changes. `apiUrl` has no `/api`. */
export interface BotGatewayUrls {
  readonly apiUrl: string;
  readonly userHubUrl: string;
  readonly marketHubUrl: string;
}

/** What the bots of one key have done since the gateway opened. */
export interface BotStatus {
  readonly name: string;
  /** It has a socket open, or has called within the last minute. */
  readonly connected: boolean;
  readonly sockets: number;
  /** An ISO time. Null before its first call. */
  readonly lastSeenAt: string | null;
  /** The orders that the gateway has accepted from it. */
  readonly orders: number;
  readonly refusals: number;
  readonly lastRefusal: string | null;
  /** Its calls of the last minute that were sent on, and how many all bots may have between them. */
  readonly budget: { readonly used: number; readonly limit: number };
}
