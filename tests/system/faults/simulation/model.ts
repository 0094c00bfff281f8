// What one collection should hold. It is shown each commit, and demands a write under way for every change in it.

import assert from 'node:assert/strict';

export class Model {
  /** After each commit: `{ version, xml }` by URI. */
  snapshots = [{}];
  /** Every change, with the number of its log and the time of its commit. */
  feed = [];
  logs = 0;
  exists = false;
  /** By URI, the newest first: the versions that history would hold if it kept them all. */
  earlier = {};
  /** Every text that each version number has had. */
  texts = new Map();
  /** Writes that may yet take effect. */
  open = new Set();

  get documents() {
    return this.snapshots.at(-1);
  }

  /**
   * A write has a `kind`, the `uris` that it must change together, and `result(uri, xml)`: what it makes of a text.
   * Once it has taken effect it has `versions`.
   */
  begin(write) {
    this.open.add(write);
    return write;
  }

  commit(documents, { exists, committedAt: at }) {
    const before = this.documents;
    const changed = Object.keys({ ...before, ...documents })
      .filter((uri) => before[uri]?.version !== documents[uri]?.version || before[uri]?.xml !== documents[uri]?.xml)
      .sort();
    this.snapshots.push(documents);
    if (changed.length > 0) this.logs++;
    const kinds = this.exists && !exists ? this.explainDrop() : this.explain(changed, before, documents);
    this.exists = exists;
    for (const uri of changed) {
      const [old, now] = [before[uri], documents[uri]];
      if (now) assert.equal(now.version, (old?.version ?? 0) + 1, `the version of ${uri}`);
      if (now) this.texts.set(`${uri} ${now.version} ${now.xml}`, true);
      this.feed.push({ uri, kind: kinds[uri] ?? 'DELETE', version: (now ?? old).version, log: this.logs, at });
      this.earlier[uri] = old && exists ? [{ ...old, replacedAt: at }, ...(this.earlier[uri] ?? [])] : [];
    }
  }

  explain(changed, before, after) {
    const kinds = {};
    for (const write of this.open) {
      const fits = (uri) =>
        changed.includes(uri) && !kinds[uri] && write.result(uri, before[uri]?.xml) === after[uri]?.xml;
      if (write.kind === 'DROP' || !write.uris.every(fits)) continue;
      if (write.ifVersion !== undefined) assert.equal(before[write.uris[0]]?.version ?? 0, write.ifVersion);
      for (const uri of write.uris) kinds[uri] = write.kind;
      write.versions = write.uris.map((uri) => after[uri]?.version);
      this.open.delete(write);
    }
    for (const uri of changed)
      assert.ok(
        kinds[uri],
        `no write turned ${uri} from ${JSON.stringify(before[uri])} to ${JSON.stringify(after[uri])}`,
      );
    return kinds;
  }

  explainDrop() {
    const write = [...this.open].find(({ kind }) => kind === 'DROP');
    assert.ok(write, 'the collection went though nobody deleted it');
    write.versions = [];
    this.open.delete(write);
    this.earlier = {};
    return {};
  }

  /** Whether `test` has held at some moment since there were `from` snapshots. */
  heldSince(from, test) {
    return this.snapshots.slice(from - 1).some(test);
  }
}
