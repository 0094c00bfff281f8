import { readFileSync, symlinkSync } from 'node:fs';
import path from 'node:path';
import iconv from 'iconv-lite';
import { expect, it } from 'vitest';
import { relativePathFor } from '../../../services/cli/files/target-folder.ts';
import { anyStore, scratchPath, useServer } from '../../support/server.ts';
import { filesIn, folderOf, jsonLines, LARGE, xylem } from './binary.ts';

const server = useServer(anyStore);
const inCollection = (collection, ...args) => xylem([...args, '-c', collection, '--url', server.url]);
const textsIn = (folder) =>
  Object.fromEntries(Object.entries(filesIn(folder)).map(([name, bytes]) => [name, `${bytes}`]));

it('imports the same text from any encoding or line ending, and exports each file byte for byte', async () => {
  const body = '<a>café\n€ 5</a>\n';
  const declaring = (encoding) => `<?xml version="1.0" encoding="${encoding}"?>\n${body}`;
  const folder = folderOf({
    'plain.xml': body,
    'with mark.xml': `\ufeff${body}`,
    'windows/crlf é.xml': declaring('UTF-8').replaceAll('\n', '\r\n'),
    'windows/notepad.xml': iconv.encode(declaring('UTF-16'), 'utf-16le', { addBOM: true }),
    'windows/1252 100%?.xml': iconv.encode(declaring('windows-1252'), 'windows-1252'),
    'big-endian.xml': iconv.encode(body, 'utf-16be', { addBOM: true }),
    'large.xml': iconv.encode(LARGE, 'utf-16le', { addBOM: true }),
  });
  expect((await inCollection('a/b c', 'import', folder)).status).toBe(0);
  expect(await server.texts('a/b c', '/a')).toEqual(Array(6).fill('café\n€ 5'));

  const target = scratchPath();
  const asHex = (root) => Object.entries(filesIn(root)).map(([name, bytes]) => [name, bytes.toString('hex')]);
  expect((await inCollection('a/b c', 'export', target)).status).toBe(0);
  expect(asHex(target).sort()).toEqual(asHex(folder).sort());
  expect(jsonLines(await inCollection('a/b c', 'export', target, '--json'))).toMatchObject([
    { written: 0, unchanged: 7 },
  ]);
  const { bytes } = await inCollection('a/b c', 'get', 'windows/notepad.xml');
  expect(bytes).toEqual(readFileSync(path.join(folder, 'windows/notepad.xml')));
});

it('writes nothing outside the folder, whatever the URIs and links', async () => {
  const uris = [
    '../up.xml',
    '..',
    '/rooted.xml',
    'http://host/a.xml',
    'linked/a.xml',
    'link.xml',
    'x//y.xml',
    'x/y.xml',
  ];
  await server.put('odd', Object.fromEntries(uris.map((uri) => [uri, `<a>${uri}</a>`])));
  const outer = folderOf({ 'beside/own.txt': 'mine', 'out/kept.txt': 'kept' });
  symlinkSync('../beside', path.join(outer, 'out/linked'));
  symlinkSync('../beside/own.txt', path.join(outer, 'out/link.xml'));

  const result = await inCollection('odd', 'export', path.join(outer, 'out'), '--force', '--json');
  expect(textsIn(outer)).toEqual({
    'beside/own.txt': 'mine',
    'out/kept.txt': 'kept',
    'out/%2E%2E': '<a>..</a>',
    'out/rooted.xml': '<a>/rooted.xml</a>',
    'out/http:/host/a.xml': '<a>http://host/a.xml</a>',
    'out/link.xml': '<a>link.xml</a>',
    'out/x/y.xml': '<a>x/y.xml</a>',
  });
  expect(jsonLines(result)[0].problems.map(({ message }) => message)).toEqual([
    expect.stringContaining('is a file, not a folder'),
    expect.stringContaining('is a link'),
    'two documents need this name, and x/y.xml has it',
  ]);
  expect(result.status).toBe(1);
});

it('replaces a file that differs only when forced', async () => {
  await server.put('few', { 'in/a.xml': '<new/>', 'other.xml': '<a/>' });
  const target = folderOf({ 'in/a.xml': '<old/>' });
  const refused = await inCollection('few', 'export', target, '--prefix', 'in/');
  expect([refused.status, textsIn(target)]).toEqual([1, { 'in/a.xml': '<old/>' }]);
  await inCollection('few', 'export', target, '--prefix', 'in/', '--force');
  expect(textsIn(target)).toEqual({ 'in/a.xml': '<new/>' });
  expect(await inCollection('fwe', 'export', target)).toMatchObject({
    status: 1,
    stderr: 'xylem: there is no collection fwe\n',
  });
});

it.each([
  ['..\\..\\a.xml', '..%5C..%5Ca.xml'],
  ['C:/a.xml', 'C%3A/a.xml'],
  ['.. /nul.xml', '..%20/%6Eul.xml'],
])('keeps %s inside the folder on Windows', (uri, file) => {
  expect(relativePathFor(uri, 'win32')).toBe(file);
});
