// Data that the first release stored, and that would now be refused or read otherwise. lenient-sample.js lists it.

import { readFileSync } from 'node:fs';
import { Readable } from 'node:stream';
import { brotliDecompressSync } from 'node:zlib';
import { pino } from 'pino';
import { expect, it, onTestFinished } from 'vitest';
import { restore, verify } from '../../dist/services/database/backup/operations.js';
import { onEachStore, TestServer, testSettings } from '../support/server.ts';
import { BIND, oneFile, PUT_DOCUMENT, PUT_SCHEMA } from '../support/stored-schemas.ts';
import { KEEP_ALL } from './sample.js';

const BACKUP = brotliDecompressSync(readFileSync('tests/fixtures/format-1-lenient/backup.xylem.br'));
const SET_TEXT = `mutation ($collection: String!, $uri: String!, $xpath: String!, $value: String!) {
  editDocument(collection: $collection, uri: $uri, edits: [{ setValue: { target: { xpath: $xpath }, value: $value } }]) {
    document { version } } }`;

const faultsOf = async (location) => (await verify(testSettings(location), pino({ level: 'silent' }))).faults;

async function serverOn(location) {
  await restore(location, Readable.from([BACKUP]));
  expect(await faultsOf(location)).toEqual([]);
  const server = await new TestServer().start({ ...location, ...KEEP_ALL });
  onTestFinished(() => server.close());
  return server;
}

onEachStore('what format 1 let in', (newStore) => {
  it('keeps its schemas working as they did, with no warnings', async () => {
    const server = await serverOn(newStore());
    const { schemas } = await server.data('{ schemas { name warnings files { uri xml: text } } }');
    expect(schemas.map(({ warnings }) => warnings)).toEqual([[], []]);
    const word = { collection: 'default', uri: 'word', xpath: '/word' };
    await server.data(SET_TEXT, { ...word, value: 'xyz' });
    expect((await server.failure(SET_TEXT, { ...word, value: 'long' })).code).toBe('INVALID_EDIT');
    const { xml } = await server.document('default', 'memo', 'xml');
    await server.data(PUT_DOCUMENT, { collection: 'default', uri: 'second', xml, schema: 'memo' });
    expect(await server.texts('default', '//@from')).toEqual(['beside', 'beside']);

    // Uploaded again, each is held to today's rules.
    const uploadOf = (wanted) => schemas.find(({ name }) => name === wanted);
    expect((await server.failure(PUT_SCHEMA, uploadOf('word'))).code).toBe('INVALID_SCHEMA');
    await server.data(PUT_SCHEMA, uploadOf('memo'));
    expect(await server.texts('default', '//@from')).toEqual(['listed', 'listed']);
  });

  it('goes on reading documents that declare 1.1 as XML 1.0', async () => {
    const location = newStore();
    const server = await serverOn(location);
    expect(await server.texts('logs', '/log')).toEqual(['a\x85b\x80\u2028', 'a\x85b\x80']);
    const insert = `mutation ($uri: String!) { editDocument(collection: "logs", uri: $uri,
      edits: [{ insert: { target: { xpath: "//line" }, position: BEFORE, xml: "c" } }]) { document { version } } }`;
    for (const uri of ['edited', 'plain']) await server.data(insert, { uri });
    expect(await server.texts('logs', '/log')).toEqual(['a\x85b\x80c\u2028', 'a\x85b\x80c']);
    await server.data('mutation { restoreDocument(collection: "logs", uri: "edited", version: 1) { version } }');
    await server.data(PUT_SCHEMA, oneFile('log', '<!ELEMENT log ANY><!ELEMENT line ANY>'));
    await server.data(BIND, { name: 'logs', schema: 'log' });
    expect(await server.texts('logs', '/log')).toEqual(['a\x85b\x80', 'a\x85b\x80c']);
    await server.close();
    expect(await faultsOf(location)).toEqual([]);
    await server.start();
  });
});
