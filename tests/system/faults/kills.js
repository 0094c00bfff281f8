// Kills a server again and again while it takes uploads, edits and deletes, and merges and collects what they leave.
// After each start, every document must be as its last acknowledged write left it, or as the one under way would.

import assert from 'node:assert/strict';
import { setTimeout as sleep } from 'node:timers/promises';
import { isDeepStrictEqual } from 'node:util';
import { seeded } from '../../../bench/random.js';
import { chooseMerge } from '../../../dist/services/database/maintenance/merge-policy.js';
import { BlockCache } from '../../../dist/services/database/runtime/block-cache.js';
import { openStore } from '../../../dist/services/storage/open.js';
import { flagsOf, ServerProcess } from './server-process.js';

/** Short, so that garbage is collected all through the run. */
const SETTINGS = ['--grace-ms', '8000', '--history-ms', '20000', '--history-versions', '3'];
const LONGEST_LIFE_MS = 500;

const PUT = 'mutation ($sources: [SourceInput!]!) { putDocuments(sources: $sources) { version } }';
const EDIT = 'mutation ($uri: String!, $edits: [Edit!]!) { editDocument(uri: $uri, edits: $edits) { applied } }';
const DELETE = 'mutation ($uri: String!) { deleteDocument(uri: $uri) }';
const READ = `query ($uri: String!, $xpath: String!, $word: String!) {
  select(uri: $uri, xpath: $xpath) { totalCount }
  search(uri: $uri, text: $word) { totalCount }
}`;
const READ_HOARD = `{
  last: select(xpath: "/hoarded", last: 1) { totalCount nodes { xml } }
  lines: select(xpath: "/hoarded/q[. = 'kept']") { totalCount }
  words: search(text: "hoard*") { totalCount }
}`;

const textOf = (stamp, lines) => `<d><s>stamp${stamp}</s>${'<p k="v">a line of filling</p>\n'.repeat(lines)}</d>`;

/** The only writer of its documents, which all have the same text and version. Null stands for none. */
class Author {
  stored = null;
  /** What the write under way would leave. */
  pending = undefined;
  stamp = 0;

  constructor(kind, uris, lines) {
    Object.assign(this, { kind, uris, lines });
  }

  next() {
    const { kind, uris, stored } = this;
    const stamp = ++this.stamp;
    const version = (stored?.version ?? 0) + 1;
    const [uri] = uris;
    if (stored && kind === 'delete') return { query: DELETE, variables: { uri }, leaves: null };
    if (stored && kind === 'edit') {
      const edits = [
        { delete: { xpath: '/d/s' } },
        { insert: { target: { xpath: '/d' }, position: 'FIRST', xml: `<s>stamp${stamp}</s>` } },
      ];
      return { query: EDIT, variables: { uri, edits }, leaves: { version, xml: textOf(stamp, this.lines) } };
    }
    const xml = textOf(stamp, this.lines);
    return { query: PUT, variables: { sources: uris.map((uri) => ({ uri, xml })) }, leaves: { version, xml } };
  }

  async writeUntilKilled(server, tally) {
    for (;;) {
      const { query, variables, leaves } = this.next();
      this.pending = leaves;
      try {
        await server.data(query, variables);
        this.stored = leaves;
        tally.acknowledged++;
      } catch (error) {
        if (server.child.killed && !error.code) return;
        if (!/grace period/.test(error.message)) throw error;
      }
      this.pending = undefined;
    }
  }

  async check(server, tally) {
    const found = await Promise.all(this.uris.map((uri) => this.read(server, uri)));
    const isAll = (state) => found.every((document) => isDeepStrictEqual(document, state));
    if (this.pending !== undefined && isAll(this.pending)) {
      this.stored = this.pending;
      tally.storedUnacknowledged++;
    }
    const shown = (state) => state && `version ${state.version} ${state.xml.slice(0, 24)}`;
    assert.ok(isAll(this.stored), `${this.uris}: acknowledged ${shown(this.stored)}, found ${found.map(shown)}`);
    this.pending = undefined;
  }

  /** The indexes must find the stamp that the text has. */
  async read(server, uri) {
    const { document } = await server.data('query ($uri: String!) { document(uri: $uri) { version xml } }', { uri });
    if (!document) return null;
    const [word] = /stamp\d+/.exec(document.xml);
    const { select, search } = await server.data(READ, { uri, xpath: `/d[s='${word}']/p[@k='v']`, word });
    assert.deepEqual([select.totalCount, search.totalCount], [this.lines, 1], `the indexes of ${uri}`);
    return document;
  }
}

/** Only adds documents, one a write, so that segments pile up and are merged by size. `version` counts them. */
class Hoarder extends Author {
  constructor(lines) {
    super('put', ['hoard'], lines);
  }

  textOf(number) {
    return `<hoarded n="${number}">hoard${number} ${'<q>kept</q>'.repeat(this.lines)}</hoarded>`;
  }

  next() {
    const version = (this.stored?.version ?? 0) + 1;
    const sources = [{ uri: `hoard/${`${version}`.padStart(7, '0')}`, xml: this.textOf(version) }];
    return { query: PUT, variables: { sources }, leaves: { version, xml: this.textOf(version) } };
  }

  /** The last document, once the indexes have shown that none before it is lost or doubled. */
  async read(server) {
    const { last, lines, words } = await server.data(READ_HOARD);
    const version = last.totalCount;
    assert.deepEqual([lines.totalCount, words.totalCount], [version * this.lines, version], 'the indexes of the hoard');
    return version > 0 ? { version, xml: last.nodes[0].xml } : null;
  }
}

/** The server starts on such work as soon as a commit leaves it, so what is due after a kill was under way or queued. */
async function rewriteDue(location) {
  const store = await openStore(location);
  try {
    const commit = (await store.readHead('default'))?.commit;
    return commit ? chooseMerge((await new BlockCache(store, 1 << 20).state(commit)).segments) : [];
  } finally {
    await store.close();
  }
}

export async function killRepeatedly(location, { kills, seed, onKill = () => {} }) {
  const random = seeded(seed);
  const tally = { kills: 0, acknowledged: 0, storedUnacknowledged: 0, withMergeDue: 0, withCompactionDue: 0 };
  const authors = [
    new Author('put', ['large'], 8000),
    new Author('put', ['left', 'right'], 20),
    ...[1, 2, 3, 4].map((number) => new Author('put', [`small-${number}`], 1)),
    new Author('edit', ['edited-large'], 4000),
    new Author('edit', ['edited-small'], 2),
    new Author('delete', ['fleeting'], 1),
    new Hoarder(2000),
  ];
  for (;;) {
    const server = await ServerProcess.start([...flagsOf(location), ...SETTINGS]);
    try {
      if (tally.kills > 0) await Promise.all(authors.map((author) => author.check(server, tally)));
      if (tally.kills === kills) return tally;
      const before = tally.acknowledged;
      const writing = Promise.all(authors.map((author) => author.writeUntilKilled(server, tally)));
      // Counted from when writes flow, or on a slow machine every kill would come before the first.
      while (tally.acknowledged < before + authors.length) await Promise.race([sleep(5), writing]);
      await Promise.race([sleep(random.below(LONGEST_LIFE_MS)), writing]);
      await server.kill();
      await writing;
    } finally {
      await server.kill();
    }
    assert.doesNotMatch(server.log, /is missing|is damaged|"level":(?:50|"error")/);
    const due = await rewriteDue(location);
    // A segment is rewritten alone to fold in its edits or to drop its deleted documents.
    if (due.length > 0) tally[due.length === 1 ? 'withCompactionDue' : 'withMergeDue']++;
    tally.kills++;
    onKill(tally);
  }
}
