// Stores and a backup in each stored format, as its release wrote them. If this fails, mend the code and leave the files alone.

import { createHash } from 'node:crypto';
import { readdirSync, readFileSync } from 'node:fs';
import { Readable } from 'node:stream';
import { brotliDecompressSync } from 'node:zlib';
import { pino } from 'pino';
import { afterEach, expect, it, onTestFinished, vi } from 'vitest';
import { restore, verify } from '../../dist/services/database/backup/operations.js';
import { onEachStore, testSettings } from '../support/server.ts';
import { changesOf, observe } from './observe.js';
import { ENCODED, request, startOn } from './sample.js';
import { loadStore } from './stored-files.js';

const FOLDERS = readdirSync('tests/fixtures')
  .filter((name) => /^format-\d+$/.test(name))
  .map((name) => `tests/fixtures/${name}`);
const expectedIn = (folder, name) => JSON.parse(readFileSync(`${folder}/${name}-expected.json`, 'utf8'));

async function start(location) {
  const server = await startOn(location);
  onTestFinished(() => server.close());
  return server;
}

afterEach(() => vi.useRealTimers());

function readsAndRestores(folder, newStore) {
  it.each(['2001', '2101'])('reads as it did, and takes writes, in the year %s', async (year) => {
    vi.useFakeTimers({ toFake: ['Date'], now: new Date(year), shouldAdvanceTime: true });
    const location = newStore();
    await loadStore(location, folder);
    const { keys, observed } = expectedIn(folder, location.mongodb ? 'mongodb' : 'embedded');
    const server = await start(location);
    expect(await observe(server, keys)).toEqual(observed);

    const { id } = observed.answers.edited.nodes.find(({ name }) => name === 'first');
    const edit = (place, edits) =>
      request(server, keys.admin, `mutation { editDocument(${place}, edits: [${edits}]) { document { xml } } }`);
    const edited = await edit(
      'collection: "edited", uri: "log.xml"',
      `{ setValue: { target: { id: "${id}" }, value: "later" } }`,
    );
    expect(edited.data.editDocument.document.xml).toBe(
      '<log><other><first a="1" b="2">later</first></other><!--was 0--><e>1</e></log>',
    );
    const resumed = await changesOf(server, keys.admin, 'edited', 1, observed.feeds.edited.at(-1).cursor);
    expect(resumed).toMatchObject([{ uri: 'log.xml', kind: 'EDIT', version: 36 }]);
    const refused = [
      await edit('collection: "library", uri: "books.xml"', '{ delete: { xpath: "//book[1]" } }'),
      await edit('collection: "library", uri: "order.xml"', '{ setValue: { target: { xpath: "/*/*" }, value: "0" } }'),
    ];
    expect(refused.map(({ errors }) => errors[0].extensions.code)).toEqual(['INVALID_EDIT', 'INVALID_EDIT']);
    const put = await request(
      server,
      keys.admin,
      'mutation { putDocument(collection: "notes", source: { uri: "0.xml", xml: "<note/>" }) { version } }',
    );
    expect(put).toEqual({ data: { putDocument: { version: 4 } } });
  });

  it('restores from its backup, and verifies', async () => {
    const location = newStore();
    await restore(location, Readable.from([brotliDecompressSync(readFileSync(`${folder}/backup.xylem.br`))]));
    const { keys, observed } = expectedIn(folder, 'embedded');
    expect(await observe(await start(location), keys)).toEqual(observed);
    expect(await verify(testSettings(location), pino({ level: 'silent' }))).toMatchObject({
      collections: observed.catalogue.collections.length,
      faults: [],
    });
  });
}

for (const folder of FOLDERS) onEachStore(folder, (newStore) => readsAndRestores(folder, newStore));

const RECORDINGS = FOLDERS.flatMap((folder) => ['embedded', 'mongodb'].map((name) => [folder, name]));

it.each(RECORDINGS)('%s recorded what the sample put in, on %s', (folder, name) => {
  const { documents, answers, access, feeds } = expectedIn(folder, name).observed;
  for (const [uri, [file, text]] of Object.entries(ENCODED)) {
    expect(documents[`default/${uri}`].file).toBe(createHash('sha256').update(file).digest('hex'));
    expect(answers.roots.nodes.map((node) => node.text)).toContain(text);
  }
  expect(documents['notes/0.xml'].versions.map(({ xml }) => xml)).toEqual(
    ['note 0', 'rewritten', 'note 0'].map((text) => `<note n="0">${text}</note>`),
  );
  expect(documents['notes/1.xml']).toMatchObject({ file: 404, versions: [{ xml: '<note n="1">note 1</note>' }] });
  expect([answers.large.totalCount, answers.needle.nodes.length, answers.inline.totalCount]).toEqual([200, 1, 1]);
  expect(answers.byPath.nodes.map(({ text }) => text)).toEqual(['1', '3']);
  expect(documents['revived/a.xml'].versions).toHaveLength(2);
  expect(feeds.gone.map(({ kind }) => kind)).toEqual(['PUT', 'DELETE']);
  expect(access).toMatchObject({ notes: ['notes'], revoked: 'UNAUTHENTICATED', none: 'UNAUTHENTICATED' });
});

it('recorded what format 2 added', () => {
  expect(expectedIn('tests/fixtures/format-2', 'embedded').observed.answers.format2).toMatchObject({
    collection: { strictDtd: true },
    version11: { string: '\x1b\n' },
    macRoman: { string: '€' },
    edition: { language: 'en', ignoredElements: ['note'] },
    words: { totalCount: 1 },
    declared: { string: 'declared' },
    modules: [{ namespace: 'urn:inner' }, { namespace: 'urn:outer' }],
    imported: { serialized: '나무' },
  });
});
