import { availableParallelism } from 'node:os';
import { DEFAULT_LIMITS as LIMITS } from '../../workers/protocol/limits.ts';
import { DEFAULT_STORE_TIMEOUT_MS } from '../database/settings.ts';

const MIB = 1 << 20;
const LOG_LEVELS = ['trace', 'debug', 'info', 'warn', 'error', 'fatal', 'silent'];

interface Setting<Value> {
  default: Value;
  about: string;
  /** The least and greatest value of a number. */
  range?: [number, number];
  /** The environment variable, if it is not the XYLEM_ name derived from the setting's name. */
  variable?: string;
}

const number = (value: number, least: number, greatest: number, about: string): Setting<number> => ({
  default: value,
  range: [least, greatest],
  about,
});
const ANY = Number.MAX_SAFE_INTEGER;

/** Each setting is a flag of `xylem serve` and an environment variable. */
export const SETTINGS = {
  port: number(4000, 0, 65535, 'port to listen on; 0 picks a free one'),
  host: { default: '127.0.0.1', about: 'address to listen on' } as Setting<string>,
  data: { default: 'xylem-data', about: 'folder of the embedded store' } as Setting<string>,
  mongodb: {
    default: undefined,
    about: 'MongoDB connection string, to use MongoDB instead',
    variable: 'MONGODB_URI',
  } as Setting<string | undefined>,
  allowUnauthenticated: {
    default: false,
    about: 'with no keys, serve an address other than loopback, to anyone who can reach it',
  } as Setting<boolean>,
  corsOrigins: {
    default: undefined,
    about: 'origins whose pages may use the server, separated by commas, or *',
  } as Setting<string | undefined>,
  logLevel: { default: 'info', about: 'trace, debug, info, warn, error, fatal or silent' } as Setting<string>,
  workers: number(
    Math.min(availableParallelism(), 8),
    1,
    256,
    'threads for queries, and at most as many again for uploads',
  ),
  cacheBytes: number(512 * MIB, MIB, ANY, 'size of the block cache'),
  graceMs: number(
    600_000,
    1000,
    2 ** 31 - 1,
    'how long an outdated snapshot stays readable, and the longest a write may take',
  ),
  storeTimeoutMs: number(
    DEFAULT_STORE_TIMEOUT_MS,
    100,
    3_600_000,
    'how long the store may take to answer a read; a write has twice that, and more if it is large',
  ),
  historyMs: number(7 * 24 * 3_600_000, 0, ANY, 'how long earlier versions and the change feed are kept'),
  historyVersions: number(100, 0, 100_000, 'earlier versions kept of one document'),
  queryTimeoutMs: number(30_000, 1, 2 ** 31 - 1, 'time limit of a query'),
  maxQueryMemoryBytes: number(LIMITS.maxQueryMemoryBytes, MIB, ANY, 'memory that a query may take on a worker'),
  maxDocumentBytes: number(512 * MIB, 1, 2047 * MIB, 'size of one document'),
  maxRequestBytes: number(1024 * MIB, 1024, ANY, 'size of one request, uploads included'),
  maxReplyBytes: number(256 * MIB, 1024, 480 * MIB, 'text and nodes in one reply'),
  maxDepth: number(LIMITS.maxDepth, 1, 30_000, 'levels of elements in a document'),
  maxEntityBytes: number(
    LIMITS.maxEntityBytes,
    0,
    480 * MIB,
    'what entities and attribute defaults may add to a document',
  ),
  maxEntityRatio: number(
    LIMITS.maxEntityRatio,
    1,
    ANY,
    "the same, in multiples of the document's size, once past 1 MiB",
  ),
  maxNameBytes: number(LIMITS.maxNameBytes, 64, MIB, 'length of a name or a namespace in a document'),
  maxNames: number(LIMITS.maxNames, 16, 1_000_000, 'distinct names in a document'),
  maxPaths: number(LIMITS.maxPaths, 16, 10_000_000, 'distinct root-to-node paths in a document'),
  maxAttributes: number(LIMITS.maxAttributes, 16, 1_000_000, 'attributes of one element'),
  maxSchemaBytes: number(
    LIMITS.maxSchemaBytes,
    1,
    480 * MIB,
    "size of a schema's files together, or of an internal DTD",
  ),
  maxSchemaFiles: number(LIMITS.maxSchemaFiles, 1, ANY, 'files of one schema'),
  maxXpathLength: number(LIMITS.maxXpathLength, 256, 480 * MIB, 'characters in an XPath'),
  maxXpathTokens: number(LIMITS.maxXpathTokens, 16, 1_000_000, 'names, values and operators in an XPath'),
  maxXpathDepth: number(LIMITS.maxXpathDepth, 4, 1000, 'levels of brackets in an XPath'),
  maxSearchLength: number(LIMITS.maxSearchLength, 1, MIB, 'characters in a search'),
  maxSearchTerms: number(LIMITS.maxSearchTerms, 1, 10_000, 'words and phrases in a search'),
  maxEdits: number(LIMITS.maxEdits, 1, ANY, 'edits in one batch'),
  maxPageSize: number(10_000, 1, 10_000_000, 'nodes in one page'),
  maxQueue: number(10_000, 1, ANY, 'tasks that may wait for a worker'),
  maxQueryTokens: number(50_000, 1, ANY, 'tokens in a GraphQL query'),
  maxQueryDepth: number(50, 1, 500, 'levels of fields in a GraphQL query'),
  maxQueryAliases: number(2000, 0, ANY, 'aliases in a GraphQL query'),
  maxQueryCost: number(5_000_000, 1, ANY, 'values in the lists of one GraphQL reply'),
  maxRequests: number(10_000, 1, ANY, 'HTTP requests under way'),
  maxInFlightBytes: number(2048 * MIB, 1, ANY, 'size of all the request bodies held at one time'),
  maxSockets: number(10_000, 0, ANY, 'open WebSockets'),
  maxSubscriptions: number(10_000, 0, ANY, 'subscriptions and other operations under way on all WebSockets'),
  maxMessageBytes: number(4 * MIB, 1024, 480 * MIB, 'size of a WebSocket message from a client'),
  idleTimeoutMs: number(
    60_000,
    100,
    2 ** 31 - 1,
    'how long an upload, a reply or a WebSocket may give no sign of life',
  ),
  drainMs: number(8000, 0, 2 ** 31 - 1, 'how long requests under way may take once the server is told to stop'),
};

export type ServerSettings = { [Name in keyof typeof SETTINGS]: (typeof SETTINGS)[Name]['default'] };

export function flagOf(name: string): string {
  return `--${name.replace(/[A-Z]/g, (capital) => `-${capital.toLowerCase()}`)}`;
}

export function variableOf(name: keyof ServerSettings): string {
  return SETTINGS[name].variable ?? `XYLEM_${flagOf(name).slice(2).replaceAll('-', '_').toUpperCase()}`;
}

export function originsOf(corsOrigins: string | undefined): string[] {
  return corsOrigins?.split(',').map((origin) => origin.trim().replace(/\/$/, '').toLowerCase()) ?? [];
}

const isOrigin = (text: string): boolean => /^(?:\*|[a-z][a-z0-9+.-]*:\/\/[^\s/?#*]+)$/.test(text);

/** Fills in defaults and checks values, which may be text from a command line or the environment. */
export function resolveSettings(given: Partial<Record<keyof ServerSettings, unknown>>): ServerSettings {
  const entries = (Object.keys(SETTINGS) as (keyof ServerSettings)[]).map((name) => {
    const { default: fallback, range }: Setting<unknown> = SETTINGS[name];
    const value = given[name];
    if (value === undefined || value === '') return [name, fallback];
    const refuse = (expected: string): never => {
      throw new Error(`${flagOf(name)} (${variableOf(name)}) must be ${expected}, not '${value}'`);
    };
    if (typeof fallback === 'boolean')
      return [name, /^(?:true|1)$/.test(`${value}`) || (!/^(?:false|0)$/.test(`${value}`) && refuse('true or false'))];
    if (name === 'corsOrigins' && !originsOf(`${value}`).every(isOrigin))
      refuse('* or a list of origins such as https://app.example,http://localhost:5173');
    if (name === 'logLevel' && !LOG_LEVELS.includes(`${value}`)) refuse(`one of ${LOG_LEVELS.join(', ')}`);
    if (!range) return [name, `${value}`];
    const isValid = /^[0-9]+$/.test(`${value}`) && Number(value) >= range[0] && Number(value) <= range[1];
    return [
      name,
      isValid ? Number(value) : refuse(`a whole number from ${range[0]}${range[1] === ANY ? '' : ` to ${range[1]}`}`),
    ];
  });
  return Object.fromEntries(entries);
}
