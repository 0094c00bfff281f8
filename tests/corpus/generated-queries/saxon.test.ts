// Generated XQueries over real documents must give Saxon's answers, before and after edits.
// XYLEM_SEED gives other uploads, edits and queries, and XYLEM_QUERIES is their number.

import { afterAll, beforeAll, describe, expect, it } from 'vitest';
import { CORPUS } from '../../support/corpus.ts';
import { canonicalXml } from '../../support/oracles/canonical-xml.js';
import { Saxon } from '../../support/oracles/saxon.js';
import { hasPeer } from '../../support/peers.js';
import { onEachStore, useServer } from '../../support/server.ts';
import { xqueryClient } from '../../support/xquery-api.ts';
import { changeDocuments, storeCorpus, storedDocuments, storedSegments } from './collection.ts';
import { afterEdits, kindsIn } from './profile.ts';
import { generateQuery } from './queries.ts';

const SEED = Number(process.env.XYLEM_SEED ?? 1);
const QUERY_COUNT = Number(process.env.XYLEM_QUERIES ?? 100);
const TIMEOUT_MS = 120_000 + 2000 * QUERY_COUNT;

/** Where two results first differ, or undefined if they are the same XML. */
function differenceOf(results) {
  if (results[0] === results[1]) return undefined;
  const [xylem, saxon] = results.map((result) => canonicalXml(`<result>${result}</result>`));
  if (xylem === saxon) return undefined;
  let at = 0;
  while (xylem[at] === saxon[at]) at++;
  const excerpt = (text) => text.slice(Math.max(0, at - 80), at + 120);
  return { xylem: excerpt(xylem), saxon: excerpt(saxon) };
}

describe.skipIf(!CORPUS || !hasPeer('saxon'))('generated queries', () => {
  let saxon;
  let kinds;
  /** Both stores go through the same states, so Saxon is asked once about each. */
  const states = new Map();
  beforeAll(() => {
    // The run is too short for the JVM's optimising compiler to pay off.
    saxon = new Saxon(['-XX:TieredStopAtLevel=1', '-XX:+UseSerialGC']);
  });
  afterAll(() => saxon.stop());

  async function askSaxon(documents) {
    await saxon.clear();
    for (const { uri, xml } of documents) await saxon.load(uri, xml);
    kinds = await (kinds ? afterEdits(kinds, saxon) : kindsIn(saxon));
    // Saxon answers in the background, while Xylem is asked.
    const cases = Array.from({ length: QUERY_COUNT }, (_, index) => {
      const query = generateQuery(SEED * 1e6 + index, kinds);
      return { query, reply: saxon.run(query) };
    });
    return { documents, cases };
  }

  async function compare(server, stateName) {
    const documents = await storedDocuments(server);
    if (!states.has(stateName)) states.set(stateName, await askSaxon(documents));
    const state = states.get(stateName);
    expect(documents.filter(({ xml }, index) => xml !== state.documents[index].xml).map(({ uri }) => uri)).toEqual([]);

    const faults = [];
    let nonEmptyCount = 0;
    for (const { query, reply } of state.cases) {
      const { isError, output } = await reply;
      if (/[1-9]/.test(output)) nonEmptyCount++;
      const fault = isError
        ? { saxon: output }
        : await xqueryClient(server)
            .text(query)
            .then((text) => differenceOf([text, output]))
            .catch((error) => ({ xylem: error.message }));
      if (fault) faults.push({ query, ...fault });
    }
    expect(faults).toEqual([]);
    expect(nonEmptyCount).toBeGreaterThan(QUERY_COUNT / 3);
  }

  onEachStore("give Saxon's answers", (newStore) => {
    const server = useServer(newStore, { workers: 2 });
    beforeAll(() => storeCorpus(server, SEED));

    it('over many segments', { timeout: TIMEOUT_MS }, async () => {
      expect((await storedSegments(server)).length).toBeGreaterThan(4);
      await compare(server, 'as uploaded');
    });

    it('after documents are edited, replaced and deleted', { timeout: TIMEOUT_MS }, async () => {
      await changeDocuments(server, SEED);
      expect((await storedSegments(server)).filter(({ base }) => base).length).toBeGreaterThan(4);
      await compare(server, 'edited');
    });
  });
});
