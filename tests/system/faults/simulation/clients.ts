// What the simulated clients do, each step of it checked against the model.

import assert from 'node:assert/strict';
import { isDeepStrictEqual } from 'node:util';
import { NO_BINDINGS } from '../../../support/in-memory.ts';

export const COLLECTION = 'c';
export const GRACE_MS = 600_000;
export const SETTINGS = { graceMs: GRACE_MS, historyMs: 5 * GRACE_MS, historyVersions: 3, queryTimeoutMs: 3_600_000 };
/** The most by which a gateway's clock is off. */
export const SKEW_MS = 20_000;

const URIS = [...'abcdefghijklmnop'];
/** It is only ever edited, so that its deltas pile up and are compacted. */
const HOT = 'hot';
const textOf = (token) => `<d><e>${token}</e><e>x</e></d>`;
const dtdOf = (token) => `<!ELEMENT d (e*)><!ELEMENT e (#PCDATA)><!ATTLIST d revision CDATA "${token}">`;

export async function documentsAt(reader, state) {
  if (!state) return {};
  const query = { xpath: '/d', bindings: NO_BINDINGS, strategy: 'AUTO', page: { first: 100 } };
  const { items } = await reader.run('select', { commit: state.commit, ...query });
  const entries = items.map(async ({ document }) => [
    document.uri,
    { version: document.version, xml: await reader.field(document, 'xml', null) },
  ]);
  return Object.fromEntries(await Promise.all(entries));
}

export class Clients {
  tokens = 0;
  /** How many of the model's changes the subscriber has had, and its cursor. */
  seen = 0;
  cursor = { log: 1, index: 0 };

  constructor(scheduler, model) {
    Object.assign(this, { scheduler, model, random: scheduler.random });
  }

  /** Runs one action. It may fail only for a cause that the simulation has given it. */
  async attempt(action, database) {
    const { scheduler, model } = this;
    const started = { time: scheduler.time, snapshots: model.snapshots.length };
    try {
      await this[action](database, started);
      scheduler.count(action);
      scheduler.note(`${action} done`);
    } catch (error) {
      const hasStalled = scheduler.time - started.time > GRACE_MS - 2 * SKEW_MS;
      const isExcused =
        (error.code === 'UNAVAILABLE' && /request lost|reply lost|request late|too fast/.test(error.message)) ||
        (error.code === 'UNAVAILABLE' && hasStalled && /is missing|grace period/.test(error.message)) ||
        (error.code === 'CONFLICT' && /kept changing/.test(error.message));
      if (!isExcused || !scheduler.isFaulty) throw error;
      if (/grace period/.test(error.message)) scheduler.count('outlasted the grace period');
      scheduler.note(`${action} failed`);
    }
  }

  /** An acknowledged write took effect exactly once, and a refused one never does. */
  async write(write, send, isRightRefusal = () => false) {
    const { model, scheduler } = this;
    model.begin(write);
    try {
      const { result } = await send();
      model.open.delete(write);
      const versions = [result].flat().map((document) => document.version);
      if (typeof result === 'boolean') assert.equal(write.versions !== undefined, result);
      else assert.deepEqual(write.versions, versions, 'an acknowledged write');
    } catch (error) {
      if (/may or may not/.test(error.message)) {
        scheduler.count('outcome unknown');
        while (scheduler.hasLateCalls) await scheduler.pause('doubt');
      } else assert.equal(write.versions, undefined, `a write took effect, but failed with: ${error.message}`);
      model.open.delete(write);
      if (!isRightRefusal(error)) throw error;
    }
  }

  /** A write with no token of its own could be taken for another like it. */
  isBusy(kind, uri) {
    return [...this.model.open].some((write) => write.isAlike && write.kind === kind && write.uris[0] === uri);
  }

  put({ writer }, started) {
    const { random, model } = this;
    const uris = model.documents[HOT] ? [...new Set(random.times(1, 3, () => random.pick(URIS)))] : [HOT];
    const ifVersion = uris.length === 1 && random.chance(0.5) ? (model.documents[uris[0]]?.version ?? 0) : undefined;
    const content = textOf(`put${this.tokens++}`);
    const sources = uris.map((uri) => ({ uri, content }));
    return this.write(
      { kind: 'PUT', uris, ifVersion, result: () => content },
      () => writer.putDocuments(COLLECTION, sources, { ifVersion }),
      ({ message }) =>
        /ifVersion/.test(message) &&
        model.heldSince(started.snapshots, (documents) => (documents[uris[0]]?.version ?? 0) !== ifVersion),
    );
  }

  edit({ writer }, started) {
    const uri = this.random.chance(0.75) ? HOT : this.random.pick(URIS);
    const xml = `<e>edit${this.tokens++}</e>`;
    const edits = [
      { type: 'insert', target: { xpath: '/d' }, position: 'LAST', xml },
      { type: 'delete', target: { xpath: '/d/e[1]' } },
    ];
    return this.write(
      { kind: 'EDIT', uris: [uri], result: (_, old) => old?.replace(/<e>\w+<\/e>(.*)<\/d>/, `$1${xml}</d>`) ?? 'none' },
      () => writer.editDocument(COLLECTION, { uri, edits, bindings: NO_BINDINGS, cascades: false }),
      ({ code }) => code === 'NOT_FOUND' && this.model.heldSince(started.snapshots, (documents) => !documents[uri]),
    );
  }

  async delete({ writer }) {
    const uri = this.random.pick(URIS);
    if (this.isBusy('DELETE', uri)) return;
    const write = { kind: 'DELETE', uris: [uri], isAlike: true, result: () => undefined };
    await this.write(write, () => writer.deleteDocument(COLLECTION, uri));
  }

  async drop({ writer }) {
    if (this.isBusy('DROP', undefined)) return;
    await this.write({ kind: 'DROP', uris: [], isAlike: true }, () => writer.deleteCollection(COLLECTION));
  }

  async restore(database) {
    const found = await this.readEarlier(database);
    if (!found || found.document.uri === HOT || this.isBusy('PUT', found.document.uri)) return;
    const write = { kind: 'PUT', uris: [found.document.uri], isAlike: true, result: () => found.xml };
    await this.write(write, () => database.writer.restoreDocument(COLLECTION, found.document, {}));
  }

  /** These change no text, but have every segment parsed or indexed again. */
  async reconfigure({ writer, schemas }) {
    const { random } = this;
    await schemas.put('s', [{ uri: 's.dtd', content: dtdOf(this.tokens++) }]);
    const settings = random.pick([
      { schema: 's' },
      { schema: 's' },
      { schema: null },
      { inlineElements: ['e'] },
      { inlineElements: [] },
    ]);
    await writer.putCollection(COLLECTION, settings);
  }

  /** A read sees one commit, and none older than the last that was acknowledged. */
  async read(database, started) {
    const reader = database.reader();
    const state = await reader.state(COLLECTION);
    const found = await documentsAt(reader, state);
    const isSeen = this.model.heldSince(started.snapshots, (documents) => isDeepStrictEqual(documents, found));
    assert.ok(isSeen, `a read gave ${JSON.stringify(found)}`);
    if (state && (!this.page || this.random.chance(0.1))) this.page = { commit: state.commit, found, ...started };
  }

  /** A cursor's snapshot is as it was, or, once the grace period is over, NOT_FOUND. */
  async readOn(database) {
    const { page, scheduler } = this;
    if (!page) return;
    const reader = database.reader();
    const state = await reader.stateAt(COLLECTION, page.commit).catch((error) => {
      if (error.code !== 'NOT_FOUND' || scheduler.time - page.time < GRACE_MS - 2 * SKEW_MS) throw error;
      scheduler.count('cursor expired');
    });
    const sweeps = scheduler.counts.sweep;
    const found = await documentsAt(reader, state).catch((error) => {
      // Only a sweep in the middle of this very read is an excuse.
      if (!/is missing/.test(error.message) || scheduler.counts.sweep === sweeps) throw error;
    });
    if (state && found) assert.deepEqual(found, page.found);
  }

  async readEarlier(database) {
    const uri = this.random.pick([...URIS, HOT]);
    const known = this.model.earlier[uri]?.[this.random.below(SETTINGS.historyVersions + 1)];
    return known && this.readVersion(database, uri, known);
  }

  async readVersion(database, uri, known) {
    const { model, scheduler } = this;
    const reader = database.reader();
    const state = await reader.state(COLLECTION);
    if (!state) return undefined;
    try {
      const document = await reader.history(state, uri).document(known.version);
      const xml = await reader.field(document, 'xml', null);
      const isSameDocument = model.earlier[uri]?.includes(known);
      assert.ok(isSameDocument ? xml === known.xml : model.texts.has(`${uri} ${known.version} ${xml}`), xml);
      scheduler.count('earlier version read');
      return { document, xml };
    } catch (error) {
      const isExpiring = known.replacedAt + SETTINGS.historyMs - SKEW_MS * 3 <= scheduler.time;
      if (error.code !== 'NOT_FOUND' || this.isOwed(uri, known, isExpiring)) throw error;
      return undefined;
    }
  }

  isOwed(uri, known, isExpiring) {
    const place = this.model.earlier[uri]?.indexOf(known) ?? -1;
    return place >= 0 && place < SETTINGS.historyVersions && !isExpiring;
  }

  /** One subscriber, which resumes from its cursor each time: no gap, no repeat, and NOT_FOUND only once too late. */
  async follow({ feed }) {
    const { model, scheduler } = this;
    if (this.isFollowing) return;
    this.isFollowing = true;
    try {
      const events = await feed.open(COLLECTION, this.cursor, new AbortController().signal);
      for (const end = model.feed.length; this.seen < end; this.seen++) {
        const { next, log: _log, replaced: _replaced, ...change } = (await events.next()).value;
        const { uri, kind, version } = model.feed[this.seen];
        assert.deepEqual(change, { uri, kind, version });
        this.cursor = next;
        scheduler.count('change followed');
      }
    } catch (error) {
      if (error.code !== 'NOT_FOUND' || !this.hasExpired(model.feed[this.seen].log)) throw error;
      Object.assign(this, { seen: model.feed.length, cursor: { log: model.logs + 1, index: 0 } });
    } finally {
      this.isFollowing = false;
    }
  }

  hasExpired(log) {
    const { model, scheduler } = this;
    return model.feed.some((change) => change.log >= log && change.at + SETTINGS.historyMs - SKEW_MS <= scheduler.time);
  }

  /** With no faults and a cold cache: the documents, each version that history owes, and all of the feed that is owed. */
  async audit(database) {
    const { model } = this;
    const started = { time: this.scheduler.time, snapshots: model.snapshots.length };
    await this.read(database, started);
    for (const [uri, versions] of Object.entries(model.earlier))
      for (const known of versions.slice(0, SETTINGS.historyVersions)) await this.readVersion(database, uri, known);
    const first = model.feed.findIndex(({ log }) => !this.hasExpired(log));
    if (first < 0) return;
    Object.assign(this, { seen: first, cursor: { log: model.feed[first].log, index: 0 } });
    await this.follow(database);
  }
}
