import { describe, expect, it } from 'vitest';
import { Verification } from '../../../dist/services/database/backup/verify.js';
import { Engine } from '../../../dist/services/database/runtime/engine.js';
import { openStore } from '../../../dist/services/storage/open.js';
import { differencesOf } from '../../../workers/verify/differences.ts';
import { EditedDocument } from '../../support/editing.ts';
import { NO_BINDINGS, segmentOf } from '../../support/in-memory.ts';
import { onEachStore, scratchPath, testSettings } from '../../support/server.ts';
import { changeBlock } from './damage.ts';
import { hooked, log, played } from './played.ts';

/** With a cold cache. `wrap` may stand between it and the store. */
async function faultsIn(location, wrap = (store) => store) {
  const engine = await Engine.start(wrap(await openStore(location)), testSettings(), log, Date.now);
  const { faults } = await new Verification(engine).run().finally(() => engine.close());
  return faults.map(({ where, message }) => `${where}: ${message}`);
}

const append = (database, uri, xml) =>
  database.writer.editDocument('c', {
    uri,
    edits: [{ type: 'insert', target: { xpath: '/*' }, position: 'LAST', xml }],
    bindings: NO_BINDINGS,
    cascades: false,
  });

onEachStore('verify', (newStore) => {
  it('reports each kind of block that is lost: of a segment, a delta, an earlier version, a log or a schema', async () => {
    const location = newStore();
    const database = await played(location);
    const { revision } = await database.schemas.put('s', [{ uri: 's.dtd', content: '<!ELEMENT a (#PCDATA)>' }]);
    const [earlier] = (await database.put('c', 'a', '<a>old</a>')).result;
    const [current] = (await database.put('c', 'a', '<a>new</a>')).result;
    await database.put('c', 'b', '<b/>');
    const delta = (await append(database, 'b', 'text')).result.segment;
    await database.put('d', 'a', '<a/>');
    const logged = (await database.put('d', 'b', '<a/>')).state.logs.at(-1);
    expect(await faultsIn(location)).toEqual([]);

    const lost = [
      ['c', `${current.segment}/terms/0`],
      ['c', `${earlier.segment}/nodes/text-0`],
      ['c', `${delta}/nodes/delta`],
      ['d', `${logged.owner}/commits/state`],
      ['schemas', `${revision}/types/0`],
    ];
    for (const [, address] of lost) await changeBlock(location, address, () => undefined);
    expect(await faultsIn(location)).toEqual(
      expect.arrayContaining(lost.map(([where, address]) => `${where}: the stored block ${address} is missing`)),
    );
  });
});

it('reports indexes that have sound checksums and do not match the text, also under an edit', async () => {
  const location = { data: scratchPath() };
  const database = await played(location);
  const [{ segment }] = (await database.put('c', 'a', '<a k="1">oak</a>')).result;
  const [other] = (await database.put('c', 'b', '<a k="2">ash</a>')).result;
  const edited = (await append(database, 'a', '<b/>')).result.segment;
  const [text] = await database.engine.store.readBlocks([`${other.segment}/nodes/text-0`]);
  await changeBlock(location, `${segment}/nodes/text-0`, () => text);
  expect(await faultsIn(location)).toEqual([
    `c: the segment ${segment}: the value index of a does not match the text`,
    `c: the segment ${segment}: the word index is wrong about "ash"`,
    `c: the edited document in ${edited}: the value index of k does not match the text`,
  ]);
});

it('finds no fault in what is collected under it, and gives no verdict if the store fails', async () => {
  const location = { data: scratchPath() };
  const database = await played(location, { historyMs: 0 });
  await database.put('c', 'a', '<old/>');
  let calls = 0;
  const collecting = async (call) => {
    if (++calls === 1) await database.put('c', 'a', '<new/>').then(database.collectAll);
    return call();
  };
  expect([await faultsIn(location, (store) => hooked(store, 'listBlocks', collecting)), calls]).toEqual([[], 2]);
  const failing = (call, [address]) => (address.includes('/paths/') ? Promise.reject(new Error('gone')) : call());
  await expect(faultsIn(location, (store) => hooked(store, 'readBlocks', failing))).rejects.toThrow('the store failed');
});

describe('comparing segments', () => {
  const XML = '<a k="1"><b>oak</b><b>a <c/>value of more than twenty-four bytes</b></a>';
  /** A sound segment, with one structure taken from that of another text. */
  const mixed = (key, xml) => {
    const [own, other] = [segmentOf(XML), segmentOf(xml)];
    return Object.create(own, { [key]: { value: key === 'withValue' ? other.withValue.bind(other) : other[key] } });
  };

  it.each([
    ['nodes', XML.replace('<c/>', '<b/>'), 'node table'],
    ['postings', XML.replace('<b>oak</b><b>a ', '<b>oak<b>a ').replace('</a>', '</b></a>'), 'the list of b'],
    ['paths', XML.replace('<c/>', '<c/><c/>'), 'path table'],
    ['withValue', XML.replace('"1"', '"2"'), 'value index of k'],
    ['terms', XML.replace('oak', 'elm'), 'word index'],
    ['tokenOffsets', XML.replace('oak', 'o k'), 'word counts'],
  ])('notices wrong %s', (key, xml, report) => {
    expect(differencesOf(mixed(key, xml), segmentOf(XML)).join()).toContain(report);
  });

  it('finds an edited document equal to an upload of its text', () => {
    const document = new EditedDocument(XML);
    document.edit([
      { type: 'insert', target: { xpath: '//b[1]' }, position: 'FIRST', xml: '<n j="">red </n>' },
      { type: 'delete', target: { xpath: '//c' } },
    ]);
    expect(differencesOf(document.view, segmentOf(document.xml))).toEqual([]);
  });
});
