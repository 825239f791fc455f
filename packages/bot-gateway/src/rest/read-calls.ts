import { z } from 'zod';
import type { Bot } from '../access/bot.js';
import { bound, flag, integer, isRecord, text, time } from '../api/binding.js';
import { type BotCall, botCall } from './call.js';
import { FLOODING, type Reply, turnedAway } from './replies.js';
import type { SharedReads } from './shared-reads.js';

const account = { accountId: integer };
const period = { ...account, startTimestamp: time.optional(), endTimestamp: time.optional() };

const OF_THE_MARKET = {
  'Contract/search': bound({ searchText: text.optional(), live: flag }),
  'Contract/searchById': bound({ contractId: text }),
  'Contract/available': bound({ live: flag }),
  'History/retrieveBars': bound({
    contractId: text,
    live: flag,
    startTime: time,
    endTime: time,
    unit: integer,
    unitNumber: integer,
    limit: integer.optional(),
    includePartialBar: flag,
  }),
};

const OF_AN_ACCOUNT: Record<string, z.ZodType<{ accountId: number }>> = {
  'Order/search': bound(period),
  'Order/searchOpen': bound(account),
  'Order/searchById': bound({ ...account, orderId: integer }),
  'Position/searchOpen': bound(account),
  'Trade/search': bound(period),
};

const ORDER_QUERY = bound({
  filter: bound({
    ...account,
    statuses: z.array(integer).max(100).optional(),
    contractId: text.optional(),
    createdAfter: time.optional(),
    createdBefore: time.optional(),
  }),
  pageSize: integer.optional(),
  pageOffset: integer.optional(),
  includeTotalCount: z.boolean().optional(),
});

function withAccountsOf(bot: Bot, reply: Reply): Reply {
  if (reply.status !== 200) return reply;
  try {
    const body = JSON.parse(reply.text);
    const accounts = body.accounts?.filter((row: unknown) => isRecord(row) && bot.reaches(row.id));
    return { status: 200, text: JSON.stringify({ ...body, accounts: accounts ?? null }) };
  } catch {
    return turnedAway(502, "The gateway's list of accounts could not be read.");
  }
}

/** The reads. Each is sent on with its known fields alone, and the gateway's body comes back. */
export function readCalls(reads: SharedReads): BotCall[] {
  const passedOn = <Body extends object>(
    name: string,
    schema: z.ZodType<Body>,
    accountOf?: (body: Body) => number,
  ): BotCall =>
    botCall({
      name,
      body: schema,
      accountOf,
      answer: (body, { bot, isFlooding }) =>
        isFlooding ? FLOODING : reads.read(bot, accountOf?.(body) ?? 'market', name, body),
    });

  return [
    ...Object.entries(OF_THE_MARKET).map(([name, schema]) => passedOn<object>(name, schema)),
    ...Object.entries(OF_AN_ACCOUNT).map(([name, schema]) =>
      passedOn(name, schema, (body) => body.accountId),
    ),
    passedOn('Order/v2/query', ORDER_QUERY, (body) => body.filter.accountId),
    botCall({
      name: 'Account/search',
      body: bound({ onlyActiveAccounts: flag }),
      answer: async (body, { bot, isFlooding }) =>
        isFlooding
          ? FLOODING
          : withAccountsOf(bot, await reads.read(bot, 'accounts', 'Account/search', body)),
    }),
  ];
}
