/** Every limit on what bots send. docs/bots.md lists them. */
export const LIMITS = {
  bodyBytes: 64 * 1024,
  /** For each key, and for all callers without one. Exits are not held to it. */
  requestsPerSecond: 1_000,
  connections: 512,
  socketsPerKey: 64,
  sockets: 256,
  subscriptionsPerSocket: 500,
  /** Each is a subscription on Riskrail's own socket. */
  marketSubscriptions: 300,
  marketSubscribesPerMinute: 600,
  messagesPerSecond: 1_000,
  backlogBytes: 8 * 1024 * 1024,
} as const;
