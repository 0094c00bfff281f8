// Tests the limits that workers enforce, on `xylem serve` in a process of its own.

import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, readFileSync } from 'node:fs';
import { gzipSync } from 'node:zlib';
import { afterAll, beforeAll, describe, expect, inject, it } from 'vitest';
import { flagOf } from '../../../services/gateway/settings.ts';
import { DEFAULT_LIMITS } from '../../../workers/protocol/limits.ts';
import { BINARY, ENV } from '../../services/cli/binary.ts';
import { send } from '../../support/http.ts';
import { anyStore, Client } from '../../support/server.ts';
import { oneFile, PUT_SCHEMA } from '../../support/stored-schemas.ts';

/** The size of each thread's heap. Buffers lie outside it, so the process's peak memory is checked as well. */
const HEAP_MIB = 384;
const PEAK_BYTES = 1e9;
/** What a full heap does to the process differs between releases of Node. One store is enough to show that. */
const OTHER_NODES = inject('isMongoDbPass') ? [] : (process.env.OTHER_NODE_BINS?.split(':') ?? []);
const NODES = [process.execPath, ...OTHER_NODES];

function useProcess(settings, node = process.execPath) {
  const server = new Client();
  beforeAll(async () => {
    const flags = Object.entries({ port: 0, ...anyStore(), ...settings }).flatMap(([name, value]) => [
      flagOf(name),
      `${value}`,
    ]);
    const args = [`--max-old-space-size=${HEAP_MIB}`, BINARY, 'serve', ...flags];
    server.child = spawn(node, args, { env: ENV, stdio: ['ignore', 'pipe', 'ignore'] });
    [server.url] = /http:\/\/[^/]+/.exec(await once(server.child.stdout, 'data'));
    await server.put('c', { small: '<a>tea</a>' });
  });
  afterAll(() => server.child.kill('SIGKILL') && once(server.child, 'exit'));
  return server;
}

const each = (count, make, separator = '') => Array.from({ length: count }, (_, index) => make(index)).join(separator);
/** The document is compressed, so that all of it has been sent before a refusal closes the connection. */
const put = (server, xml) =>
  send(server, 'PUT', '/collections/c/documents/new', { 'content-encoding': 'gzip' }, gzipSync(xml));
const evaluate = (server, xpath) =>
  server.request('query ($xpath: String!) { evaluate(collection: "c", uri: "small", xpath: $xpath) { string } }', {
    xpath,
  });
const search = (server, text) =>
  server.request('query ($text: String!) { search(collection: "c", text: $text) { totalCount } }', { text });
const edit = (server, uri, edits) =>
  server.request(
    'mutation ($uri: String!, $edits: [Edit!]!) { editDocument(collection: "c", uri: $uri, edits: $edits) { applied } }',
    { uri, edits },
  );

/** A document with `count` distinct paths but few distinct names. */
function tree(count) {
  const width = Math.ceil(Math.sqrt(count));
  const branch = (index) => {
    const size = Math.min(width, count - 1 - index * width);
    return `<n${index}>${each(size - 1, (leaf) => `<n${leaf}/>`)}</n${index}>`;
  };
  return `<a>${each(Math.ceil((count - 1) / width), branch)}</a>`;
}

/** For each setting, a request of a given size. */
const REQUESTS = {
  maxDocumentBytes: (server, size) => put(server, '<a/>'.padEnd(size)),
  maxDepth: (server, size) => put(server, '<a>'.repeat(size) + '</a>'.repeat(size)),
  maxNameBytes: (server, size) => put(server, `<${'n'.repeat(size)}/>`),
  maxNames: (server, size) => put(server, `<a>${each(size - 1, (index) => `<n${index}/>`)}</a>`),
  maxPaths: (server, size) => put(server, tree(size)),
  maxAttributes: (server, size) => put(server, `<a ${each(size, (index) => `a${index}="" `)}/>`),
  maxSchemaBytes: (server, size) => server.request(PUT_SCHEMA, oneFile('s', '<!ELEMENT a ANY>'.padEnd(size))),
  maxSchemaFiles: (server, size) => {
    const files = Array.from({ length: size }, (_, index) => ({ uri: `${index}.dtd`, xml: '<!ELEMENT a ANY>' }));
    return server.request(PUT_SCHEMA, { name: 's', files });
  },
  maxXpathLength: (server, size) => evaluate(server, `'${'x'.repeat(size - 2)}'`),
  maxXpathTokens: (server, size) => evaluate(server, `${size % 2 ? '' : '-'}1${'+1'.repeat((size - 1) >> 1)}`),
  maxXpathDepth: (server, size) => evaluate(server, `${'('.repeat(size)}1${')'.repeat(size)}`),
  maxSearchLength: (server, size) => search(server, 'tea'.padEnd(size)),
  maxSearchTerms: (server, size) =>
    search(
      server,
      each(size, (index) => `w${index}`, ' '),
    ),
  maxEdits: (server, size) =>
    edit(server, 'small', Array(size).fill({ setValue: { target: { xpath: '/a' }, value: 'tea' } })),
};

const refusalOf = ({ errors }) =>
  errors && `${errors[0].extensions.code} ${/--[a-z-]+/.exec(errors[0].message) ?? errors[0].message}`;

describe('limits that are set', () => {
  const SET = {
    maxDocumentBytes: 50_000,
    maxDepth: 20,
    maxNameBytes: 1000,
    maxNames: 50,
    maxPaths: 200,
    maxAttributes: 30,
    maxSchemaBytes: 2000,
    maxSchemaFiles: 3,
    maxXpathLength: 300,
    maxXpathTokens: 40,
    maxXpathDepth: 5,
    maxSearchLength: 100,
    maxSearchTerms: 4,
    maxEdits: 3,
  };
  const server = useProcess(SET);

  it.each(Object.entries(SET))('%s takes %i, and refuses one more', async (name, limit) => {
    expect(refusalOf(await REQUESTS[name](server, limit))).toBeUndefined();
    expect(refusalOf(await REQUESTS[name](server, limit + 1))).toBe(`LIMIT_EXCEEDED ${flagOf(name)}`);
  });

  it.each([
    ['maxNameBytes', `<a xmlns="${'u'.repeat(1001)}"/>`],
    ['maxNameBytes', `<?${'t'.repeat(1001)}?><a/>`],
    ['maxNameBytes', `<a ${'é'.repeat(501)}=""/>`],
    ['maxNames', `<a>${each(50, (index) => `<?t${index}?>`)}</a>`],
    ['maxNames', `<a xmlns="${'u'.repeat(1000)}">${each(15, (index) => `<n${index}/>`)}</a>`],
    ['maxAttributes', `<!DOCTYPE a [<!ATTLIST a ${each(31, (index) => `a${index} CDATA "" `)}>]><a/>`],
    ['maxSchemaBytes', `<!DOCTYPE a [${each(200, (index) => `<!ENTITY e${index} "">`)}]><a/>`],
  ])('%s holds for other markup too, case %#', async (name, xml) => {
    expect(refusalOf(await put(server, xml))).toBe(`LIMIT_EXCEEDED ${flagOf(name)}`);
  });

  it('apply to each edit, but not to a stored document that several edits have grown past them', async () => {
    await server.put('c', { grown: '<a/>' });
    const insert = (prefix, count) =>
      edit(server, 'grown', [
        { insert: { target: { xpath: '/a' }, position: 'LAST', xml: each(count, (index) => `<${prefix}${index}/>`) } },
      ]);
    expect(refusalOf(await insert('x', 60))).toBe('LIMIT_EXCEEDED --max-names');
    for (const prefix of ['x', 'y']) expect(refusalOf(await insert(prefix, 40))).toBeUndefined();
    await server.data('mutation { restoreDocument(collection: "c", uri: "grown", version: 3) { version } }');
    expect(await server.string('c', 'count(/a/*)', 'uri: "grown"')).toBe('80');
  });
});

describe.each(NODES)('the default limits, with little memory, under %s', (node) => {
  const limits = { ...DEFAULT_LIMITS, maxDocumentBytes: 80 << 20 };
  const server = useProcess({ maxDocumentBytes: limits.maxDocumentBytes }, node);

  it.each(Object.keys(REQUESTS))('refuses a request past %s', async (name) => {
    const size = Math.min(limits[name] * 3, limits[name] + 1_000_000);
    expect(refusalOf(await REQUESTS[name](server, size))).toBe(`LIMIT_EXCEEDED ${flagOf(name)}`);
  });

  const laughs = each(12, (level) => `<!ENTITY e${level + 1} "${`&e${level};`.repeat(10)}">`);
  it.each([
    ['maxEntityRatio', `<!DOCTYPE a [<!ENTITY e0 "ha">${laughs}]><a>&e12;</a>`],
    ['maxEntityRatio', `<!DOCTYPE a [<!ENTITY e0 "ha">${laughs}]><a b="&e12;"/>`],
    ['maxEntityBytes', `<!DOCTYPE a [<!ENTITY e "${'x'.repeat(4 << 20)}">]><a>${'&e;'.repeat(10_000)}</a>`],
  ])('stops entities at %s, case %#', async (name, xml) => {
    expect(refusalOf(await put(server, xml))).toBe(`LIMIT_EXCEEDED ${flagOf(name)}`);
  });

  it('goes on serving, and stored none of them', async () => {
    expect(await server.document('c', 'new', 'uri')).toBeNull();
    expect(await server.document('c', 'small', 'version xml')).toEqual({ version: 1, xml: '<a>tea</a>' });
  });

  it.skipIf(!existsSync('/proc/self/status'))('stayed within its memory', () => {
    const [, kibibytes] = /^VmHWM:\s*(\d+)/m.exec(readFileSync(`/proc/${server.child.pid}/status`, 'utf8'));
    expect(kibibytes * 1024).toBeLessThan(PEAK_BYTES);
  });
});

describe.each(NODES)('long strings on a small heap, under %s', (node) => {
  const server = useProcess({ workers: 1 }, node);
  const ask = (xpath) =>
    server.request('query ($xpath: String!) { evaluate(collection: "c", uri: "new", xpath: $xpath) { number } }', {
      xpath,
    });
  const copies = (count) => `concat(${each(count, () => '/', ',')})`;
  beforeAll(() => put(server, `<a>${`<p>${'word  é€ '.repeat(100)}</p>`.repeat(15_000)}</a>`));

  it('can be computed as long as they fit', async () => {
    expect((await ask(`string-length(normalize-space(${copies(2)}))`)).data.evaluate.number).toBe(24_000_000 - 1);
  });

  it.each([
    `normalize-space(${copies(10)})`,
    `translate(${copies(10)}, 'w', 'W')`,
    `upper-case(${copies(20)})`,
    `string-join(//p, substring(/, 1, 20000))`,
    `replace(substring(/, 1, 100000), '.', substring(/, 1, 5000))`,
    `concat(${each(30, (index) => `lower-case(substring(/, ${index + 1}))`, ',')})`,
  ])('are refused before they fill it, case %#', async (xpath) => {
    expect(refusalOf(await ask(`string-length(${xpath})`))).toBe('LIMIT_EXCEEDED --max-old-space-size');
    expect(await server.string('c', '/a', 'uri: "small"')).toBe('tea');
  });
});

describe('--max-query-memory-bytes', () => {
  const server = useProcess({ maxQueryMemoryBytes: 16 << 20 });

  it('limits what a query holds at one time, and not what it reads', async () => {
    await put(server, `<a>${`<p>${'x'.repeat(1000)}</p>`.repeat(20_000)}</a>`);
    expect(await server.string('c', "count(//p[string-length(concat(., ., '')) = 2000])")).toBe('20000');
    const reply = await server.request(
      '{ evaluate(collection: "c", uri: "new", xpath: "string-length(/)") { number } }',
    );
    expect(refusalOf(reply)).toBe('LIMIT_EXCEEDED --max-query-memory-bytes');
  });
});

it('lets the process end when a worker that was stopped outlasts its pool', async () => {
  // Hashing cannot be interrupted, so this worker exits well after the idle ones.
  const script = `
    import { Pool } from './dist/services/database/runtime/pool.js';
    import { resolveSettings } from './dist/services/gateway/settings.js';
    const pool = await Pool.start(resolveSettings({ workers: 1 }), { evictions: new SharedArrayBuffer(4) }, console);
    const parse = (content, signal) => pool.run('parse', { id: 's', sources: [{ uri: 'a', content }], inlineElements: [] }, signal);
    await parse('<a/>');
    await parse(new Uint8Array(new SharedArrayBuffer(2 ** 30)), AbortSignal.timeout(100)).catch(() => {});
    await pool.close();`;
  const child = spawn(process.execPath, ['--input-type=module', '--eval', script], {
    stdio: 'inherit',
    timeout: 30_000,
  });
  expect(await once(child, 'exit')).toEqual([0, null]);
});
