/**
 * Holds the transport's schemas against recordings of the real gateway and the vendor's OpenAPI file. Those have no
 * open licence, so they live outside the repository, and this check is skipped without them.
 *
 * Usage: tsx .ci/check-captures.ts [FOLDER]
 */
import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { builtInInstrument } from '@riskrail/core';
import { z } from 'zod';
import { type Call, calls, envelope } from '../packages/transport/src/wire/calls.js';
import { listOf, type ParsedRows, parseRows, parseTime } from '../packages/transport/src/wire/fields.js';
import {
  depthRow,
  parseUserEvents,
  printRow,
  quotePrices,
  quoteStatistics,
  USER_EVENTS,
} from '../packages/transport/src/wire/hub-events.js';
import {
  accountRow,
  barRow,
  contractRow,
  orderRow,
  positionRow,
  tradeRow,
} from '../packages/transport/src/wire/rows.js';

/** The part of JSON Schema that both the vendor's file and zod's output use. */
interface Shape {
  $ref?: string;
  type?: string;
  format?: string;
  enum?: number[];
  'x-enumNames'?: string[];
  items?: Shape;
  properties?: Record<string, Shape>;
  required?: string[];
}

interface Operation {
  parameters?: { schema: Shape }[];
  responses: { 200: { schema: Shape } };
}

interface Swagger {
  paths: Record<string, { post?: Operation }>;
  definitions: Record<string, Shape>;
}

interface Recorded {
  target?: string;
  arguments?: unknown[];
  endpoint?: string;
  row?: unknown;
}

const NEWER_CALLS = ['Order/searchById', 'Order/v2/query'];
/** Seen in the recordings, but newer than the OpenAPI file. */
const NEWER_FIELDS = ['commissions', 'trailDistance', 'parentOrderId', 'linkedOrderId'];
const UNUSED_CALLS = ['Auth/loginApp'];

/** By payload field. Replies hold their rows as plain lists, which these schemas then read one by one. */
const ROW_SCHEMAS: Record<string, z.ZodType> = {
  accounts: accountRow,
  bars: barRow,
  contracts: contractRow,
  orders: orderRow,
  positions: positionRow,
  trades: tradeRow,
};
const RECORDED_CALLS: Record<string, z.ZodType> = {
  'Account/search': accountRow,
  'Order/search': orderRow,
  'Trade/search': tradeRow,
};
const MARKET_EVENTS: Record<string, z.ZodType> = {
  GatewayQuote: quotePrices
    .extend(quoteStatistics.shape)
    .refine(({ timestamp }) => parseTime(timestamp), 'no time'),
  GatewayTrade: printRow.refine(({ at, side }) => at && side, 'no time or no side'),
  GatewayDepth: depthRow.refine(({ type }) => type !== 'unknown', 'unknown type'),
};
const listedContract = contractRow.refine(({ contractId, name, symbol, tickSize, tickValue }) => {
  const known = builtInInstrument(contractId);
  return symbol === name.slice(0, -2) && known?.tickSize === tickSize && known.tickValue === tickValue;
}, 'differs from the built-in product table');

/** What the vendor's names for its error numbers must mean to us. */
const MEANINGS: Record<string, RegExp> = {
  account_not_found: /^AccountNotFound$/,
  account_rejected: /^AccountRejected$/,
  account_violation: /^AccountViolation$/,
  agreements_not_signed: /^AgreementsNotSigned$/,
  contract_inactive: /^ContractNotActive$/,
  contract_not_found: /^ContractNotFound$/,
  insufficient_funds: /^InsufficientFunds$/,
  invalid_request: /Invalid$/,
  invalid_size: /^InvalidCloseSize$/,
  key_login_disabled: /^ApiKeyAuthenticationDisabled$/,
  market_closed: /^OutsideTradingHours$/,
  no_position: /^PositionNotFound$/,
  no_subscription: /^ApiSubscriptionNotFound$/,
  order_not_found: /^OrderNotFound$/,
  pending: /^(Order)?Pending$/,
  rejected: /^(Order)?Rejected$/,
  unauthorized: /Session|Token/,
  unknown_error: /^UnknownError$/,
  wrong_credentials: /^(User|App)NotFound$|VerificationFailed$|^Invalid(Credentials|Device)$/,
};

const folder = process.argv[2] ?? join('..', 'shared', 'captures');
if (!existsSync(folder)) {
  console.log('No gateway recordings here, so the wire schemas were not checked against them.');
  process.exit(0);
}

const swagger: Swagger = JSON.parse(readFileSync(join(folder, 'swagger.json'), 'utf8'));
const problems: string[] = [];

function parseRecorded(recorded: Recorded): ParsedRows<unknown> {
  const { target, endpoint, arguments: [first, second] = [] } = recorded;
  const userSchema = Object.entries(USER_EVENTS).find(([name]) => name === target)?.[1];
  if (userSchema) return parseUserEvents(userSchema, first);
  if (!target && !endpoint) return parseRows(listedContract, [recorded]);
  const schema = MARKET_EVENTS[target ?? ''] ?? RECORDED_CALLS[endpoint ?? ''];
  if (!schema) return { rows: [], problem: `no schema for ${target ?? endpoint}` };
  return parseRows(schema, target ? listOf(second) : [recorded.row]);
}

function checkRecordings(): number {
  let count = 0;
  for (const file of readdirSync(folder).filter((name) => name.endsWith('.jsonl'))) {
    const lines = readFileSync(join(folder, file), 'utf8').trim().split('\n');
    for (const [index, line] of lines.entries()) {
      const { rows, problem } = parseRecorded(JSON.parse(line));
      if (problem !== null || rows.length === 0)
        problems.push(`${file}:${index + 1}: ${problem ?? 'no row'}`);
      count += rows.length;
    }
  }
  return count;
}

function resolve(shape: Shape): Shape {
  return swagger.definitions[shape.$ref?.split('/').at(-1) ?? ''] ?? shape;
}

const shapeOf = (schema: z.ZodType): Shape => z.toJSONSchema(schema, { io: 'input' }) as Shape;

/** We send only fields that the vendor knows, with its types, and all that it requires. */
function checkRequest(path: string, ours: Shape, vendorShape: Shape): void {
  const theirs = resolve(vendorShape);
  if (ours.type !== theirs.type) problems.push(`${path}: we send ${ours.type}, it takes ${theirs.type}`);
  if (theirs.format === 'date-time' && ours.format !== 'date-time') problems.push(`${path}: must be a time`);
  for (const field of theirs.required ?? []) {
    if (!ours.required?.includes(field)) problems.push(`${path}.${field}: required, and we may leave it out`);
  }
  for (const [field, shape] of Object.entries(ours.properties ?? {})) {
    const known = theirs.properties?.[field];
    if (known) checkRequest(`${path}.${field}`, shape, known);
    else problems.push(`${path}.${field}: the gateway has no such field`);
  }
}

/** A value of the vendor's shape, with every field or with the required ones alone. */
function sample(vendorShape: Shape, full: boolean): unknown {
  const shape = resolve(vendorShape);
  if (shape.type === 'array') return [sample(shape.items ?? {}, full)];
  if (shape.type === 'string') return shape.format === 'date-time' ? '2027-01-12T15:00:00.5+00:00' : 'text';
  if (shape.type === 'integer') return shape.enum?.at(-1) ?? (shape.format === 'int64' ? 2 ** 32 : 2);
  if (shape.type === 'number') return 1.25;
  if (shape.type === 'boolean') return true;
  const fields = Object.entries(shape.properties ?? {}).filter(
    ([field]) => full || shape.required?.includes(field),
  );
  return Object.fromEntries(fields.map(([field, each]) => [field, sample(each, full)]));
}

function checkAccepts(path: string, schema: z.ZodType, value: unknown): void {
  const { problem } = parseRows(schema, [value]);
  if (problem !== null) problems.push(`${path}: we refuse what the gateway may send (${problem})`);
}

/** A misspelt optional field would parse without complaint, and always be null. */
function checkFieldNames(path: string, schema: z.ZodType, theirs: Shape): void {
  for (const field of Object.keys(shapeOf(schema).properties ?? {})) {
    if (!theirs.properties?.[field] && !NEWER_FIELDS.includes(field))
      problems.push(`${path}.${field}: never sent`);
  }
}

function checkReply({ name, reply }: Call<unknown, unknown>, theirs: Shape): void {
  checkAccepts(name, envelope, sample(theirs, false));
  checkAccepts(name, reply, sample(theirs, true));
  for (const schema of [envelope, reply]) checkFieldNames(name, schema, theirs);
  for (const [field, { items }] of Object.entries(theirs.properties ?? {})) {
    if (!items) continue;
    const schema = ROW_SCHEMAS[field] ?? z.never();
    for (const full of [true, false]) checkAccepts(`${name}.${field}`, schema, sample(items, full));
    checkFieldNames(`${name}.${field}`, schema, resolve(items));
  }
}

function checkErrors({ name, errors }: Call<unknown, unknown>, theirs: Shape): void {
  const numbers = theirs.enum ?? [];
  for (const number of new Set([...numbers, ...Object.keys(errors).map(Number)])) {
    const theirName = theirs['x-enumNames']?.[numbers.indexOf(number)] ?? 'unlisted';
    const agrees = number === 0 || MEANINGS[errors[number] ?? '']?.test(theirName);
    if (!agrees) problems.push(`${name}: error ${number} is ${theirName}, and we call it ${errors[number]}`);
  }
}

function checkCalls(): number {
  const ours: Call<unknown, unknown>[] = Object.values(calls);
  for (const [path, { post }] of Object.entries(swagger.paths)) {
    const covered = [...ours.map(({ name }) => name), ...UNUSED_CALLS].includes(path.replace('/api/', ''));
    if (post && !covered) problems.push(`${path}: the client lacks this call`);
  }
  const listed = ours.filter(({ name }) => !NEWER_CALLS.includes(name));
  for (const call of listed) {
    const operation = swagger.paths[`/api/${call.name}`]?.post;
    if (!operation) {
      problems.push(`${call.name}: the gateway has no such call`);
      continue;
    }
    const reply = resolve(operation.responses[200].schema);
    checkRequest(call.name, shapeOf(call.request), operation.parameters?.[0]?.schema ?? { type: 'object' });
    checkReply(call, reply);
    checkErrors(call, resolve(reply.properties?.errorCode ?? {}));
  }
  return listed.length;
}

const summary = `${checkRecordings()} recorded rows and ${checkCalls()} calls`;
for (const problem of problems) console.error(problem);
console.log(
  problems.length === 0 ? `The wire schemas fit ${summary}.` : `${problems.length} problems in ${summary}.`,
);
process.exitCode = problems.length === 0 ? 0 : 1;
