// XYLEM_FAILOVERS=10 kills more primaries.

import { expect, inject, it, onTestFinished, vi } from 'vitest';
import { startReplicaSet } from '../../support/mongod.js';
import { TestServer } from '../../support/server.ts';

const FAILOVERS = Number(process.env.XYLEM_FAILOVERS ?? 1);
const APPEND = `mutation ($uri: String!, $xml: String!) {
  editDocument(uri: $uri, edits: [{ insert: { target: { xpath: "/d" }, position: LAST, xml: $xml } }]) { document { version } }
}`;
const READ = 'query ($uri: String!) { document(uri: $uri) { version } }';
const URIS = ['a', 'b'];

it.skipIf(!inject('mongodb'))(
  'loses nothing acknowledged and applies nothing twice when the primary is killed under two gateways',
  { timeout: 120_000 * FAILOVERS },
  async () => {
    const replicas = await startReplicaSet();
    onTestFinished(replicas.stop);
    const settings = { mongodb: replicas.uri, logLevel: 'silent', historyVersions: 100_000 };
    const gateways = [await new TestServer().start(settings), await new TestServer().start(settings)];
    onTestFinished(() => Promise.all(gateways.map((gateway) => gateway.close())));
    await gateways[0].put('default', Object.fromEntries(URIS.map((uri) => [uri, '<d/>'])));

    const acknowledged = [];
    const failures = [];
    const staleReads = [];
    let isOver = false;
    let tokens = 0;
    const write = async (own, other, uri) => {
      while (!isOver) {
        const token = `${tokens++}`;
        const { data, errors } = await own.request(APPEND, { uri, xml: `<e>${token}</e>` });
        failures.push(...(errors ?? []));
        if (errors) continue;
        const { version } = data.editDocument.document;
        acknowledged.push({ uri, token, version });
        const read = await other.request(READ, { uri });
        failures.push(...(read.errors ?? []));
        if (!read.errors && !(read.data.document.version >= version)) staleReads.push({ uri, version });
      }
    };
    const writers = URIS.flatMap((uri) => [write(...gateways, uri), write(...gateways.toReversed(), uri)]);
    const progress = (target = acknowledged.length + 20) =>
      vi.waitFor(() => expect(acknowledged.length).toBeGreaterThan(target), { timeout: 90_000 });
    try {
      for (let failover = 1; failover <= FAILOVERS; failover++) {
        await progress();
        const primary = await replicas.primary();
        await primary.kill();
        await progress();
        if (failover < FAILOVERS) await primary.resume();
      }
    } finally {
      isOver = true;
      await Promise.all(writers);
    }

    expect(staleReads).toEqual([]);
    expect(failures.filter(({ extensions }) => extensions.code !== 'UNAVAILABLE')).toEqual([]);
    for (const uri of URIS) {
      const stored = await gateways[1].texts('default', '/d/e', `uri: "${uri}", first: 10000`);
      expect(new Set(stored).size).toBe(stored.length);
      // Version 1 is the empty document, so each acknowledged version says just where its element must be.
      const own = acknowledged.filter((write) => write.uri === uri);
      expect(own.map(({ version }) => stored[version - 2])).toEqual(own.map(({ token }) => token));
      const { versions } = await gateways[0].data(`{ versions(uri: "${uri}") { version } }`);
      expect(versions.length).toBe(stored.length + 1);
    }
    if (FAILOVERS > 1)
      console.log(
        `${FAILOVERS} failovers, ${acknowledged.length} edits acknowledged, ${failures.length} requests failed`,
      );
  },
);
