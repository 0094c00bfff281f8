import { symlinkSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { crc32, gzipSync } from 'node:zlib';
import { expect, it } from 'vitest';
import { anyStore, useServer } from '../../support/server.ts';
import { folderOf, jsonLines, LARGE, xylem, zipOf } from './binary.ts';

const server = useServer(anyStore);
const limited = useServer(anyStore, {
  maxRequestBytes: 8000,
  maxDocumentBytes: 2000,
  maxPageSize: 7,
});

async function importInto(collection, cwd, args, options = {}) {
  const result = await xylem(['import', '--json', '-c', collection, '--url', server.url, ...args], { cwd, ...options });
  return { ...result, report: result.stdout && jsonLines(result)[0] };
}

async function urisIn(name) {
  const query = 'query ($name: String!) { collection(name: $name) { documents(first: 5000) { nodes { uri } } } }';
  return (await server.data(query, { name })).collection?.documents.nodes.map(({ uri }) => uri) ?? [];
}

const replacing = (bytes, from, to) => Buffer.from(bytes.toString('latin1').replaceAll(from, to), 'latin1');

it('takes folders, files, globs, gzip and zip in any letter case, and says what it passed over', async () => {
  const cwd = folderOf({
    'in/a.xml': '<a/>',
    'in/sub dir/B.XML': '<a/>',
    'in/cafe\u0301 #1%.xml': '<a/>',
    'in/c.xml.GZ': gzipSync('<a/>'),
    'in/unpacked.xml.gz': '<a/>',
    'in/large.Xml.gz': gzipSync(LARGE),
    'in/pack.ZIP': await zipOf([
      ['é/d.xml', '<a/>'],
      ['e.xml.gz', gzipSync('<a/>')],
      ['__MACOSX/._d.xml', '\0'],
    ]),
    'in/.git/hidden.xml': '<a/>',
    'in/readme.txt': 'text',
    'named [1].conf': '<a/>',
    'top.zip': await zipOf([['large.log.xml', LARGE]]),
    'by (year)/2024/f.XML': '<a/>',
    'by (year)/2024/g.svg': '<a/>',
  });
  symlinkSync('..', path.join(cwd, 'in/sub dir/loop'));
  const args = ['in', 'in/a.xml', 'named [1].conf', 'top.zip', 'by (year)/**/*.xml'];
  const { status, stderr } = await importInto('kinds', cwd, args);
  expect(stderr).toMatch(
    /^Passed over 1 other file \(\.txt\).*\nImported 11 documents into kinds in [\d.]+ s\. Created the collection kinds\.\n$/,
  );
  expect(status).toBe(0);
  expect(await urisIn('kinds')).toEqual([
    '2024/f.XML',
    'a.xml',
    'c.xml',
    'café #1%.xml',
    'large.Xml',
    'large.log.xml',
    'named [1].conf',
    'pack/e.xml',
    'pack/é/d.xml',
    'sub dir/B.XML',
    'unpacked.xml',
  ]);
  expect(await server.string('kinds', 'count(//line)')).toBe('80000');
  const again = await importInto('kinds', cwd, args);
  expect(again.report).toMatchObject({ added: 0, replaced: [], unchanged: 11, createdCollection: false });
  expect(again.stderr).not.toContain('Created');
});

it("takes a name from a zip's Unicode Path field, unless that was made for another name", async () => {
  /**
   * yazl cannot write this field. So it is written as the entry's comment, which directly follows the extra fields,
   * and then the two lengths are changed to make it one of them.
   */
  const zipNaming = async (raw, name, madeFor = raw) => {
    const field = Buffer.concat([Buffer.from([0x75, 0x70, 0, 0, 1, 0, 0, 0, 0]), Buffer.from(name)]);
    field.writeUInt16LE(field.length - 4, 2);
    field.writeUInt32LE(crc32(madeFor), 5);
    const zip = await zipOf([[raw, '<a/>']], { fileComment: field });
    const entry = zip.indexOf('PK\x01\x02');
    zip.writeUInt16LE(0, entry + 8);
    zip.writeUInt16LE(zip.readUInt16LE(entry + 30) + field.length, entry + 30);
    zip.writeUInt16LE(0, entry + 32);
    return zip;
  };
  const cwd = folderOf({
    'a.zip': await zipNaming('??.xml', '目録.xml'),
    'b.zip': await zipNaming('renamed.xml', 'früher.xml', 'fr_her.xml'),
    'c.zip': await zipNaming('safe.xml', '../out.xml'),
  });
  const { stderr } = await importInto('named', cwd, ['a.zip', 'b.zip', 'c.zip']);
  expect(await urisIn('named')).toEqual(['renamed.xml', '目録.xml']);
  expect(stderr).toContain('its name leads out of the archive');
});

it('stores every good file of its batches, and lists each bad one with its line and column', async () => {
  const names = Array.from({ length: 2100 }, (_, index) => `${10_000 + index}.xml`);
  const bad = names.filter((_, index) => index % 300 === 0 || index === 1);
  const cwd = folderOf(Object.fromEntries(names.map((name) => [name, bad.includes(name) ? '<a>\n <b></a>' : '<a/>'])));
  const { status, stderr, report } = await importInto('mixed', cwd, ['.']);
  expect(stderr.split('\n').slice(0, -2)).toEqual(
    bad.map((name) => expect.stringMatching(`^${name}:2:5: expected </b>`)),
  );
  expect([status, report.added, report.failed]).toEqual([1, 2092, 8]);
  expect(await urisIn('mixed')).toEqual(names.filter((name) => !bad.includes(name)));
  expect((await importInto('mixed', cwd, ['10002.xml'])).report.unchanged).toBe(1);
});

it('names what is wrong with a file that cannot be read, and stores no part of it', async () => {
  const cwd = folderOf({
    'cut.xml.gz': gzipSync('<a/>').subarray(0, -4),
    'cut-large.xml.gz': gzipSync(LARGE).subarray(0, -4),
    'cut.zip': (await zipOf([['a.xml', '<a/>']])).subarray(0, -30),
    'flipped.zip': replacing(await zipOf([['a.xml', '<a>1</a>']], { compress: false }), '>1<', '>2<'),
    'climbs.zip': replacing(await zipOf([['up/a.xml', '<a/>']]), 'up/', '../'),
    'large.xml': `${LARGE}<more/>`,
    'red\x1b[31m.xml': '<a/>',
    'good.xml': '<a/>',
  });
  symlinkSync('nowhere', path.join(cwd, 'link.xml'));
  writeFileSync(Buffer.from(path.join(cwd, 'caf\xe9.xml'), 'latin1'), '<a/>');
  const { status, stderr } = await importInto('unread', cwd, ['.', 'missing.xml', '*.none']);
  expect(stderr.split('\n').slice(0, -2)).toEqual(
    [
      '*.none: no file has this name or matches it',
      'caf\ufffd.xml: its name is not in UTF-8',
      'climbs.zip/../a.xml: its name leads out of the archive',
      'cut-large.xml.gz: the compressed data is damaged or cut short',
      'cut.xml.gz: the compressed data is damaged or cut short',
      'cut.zip: this is not a whole zip archive',
      'flipped.zip/a.xml: the archive is damaged',
      'large.xml:40001:7: a second root element',
      'link.xml: no such file or directory',
      'missing.xml: no such file or directory',
      'red\\u001b[31m.xml: the URI',
    ].map((start) => expect.stringContaining(start)),
  );
  expect([status, await urisIn('unread')]).toEqual([1, ['good.xml']]);
});

it('reports two files that would get the same URI', async () => {
  const cwd = folderOf({
    '2023/jan.xml': '<a>2023</a>',
    '2024/jan.xml': '<a>2024</a>',
    'twice.zip': await zipOf([
      ['b.xml', '<a>1</a>'],
      ['b.xml', '<a>2</a>'],
    ]),
  });
  const both = await importInto('clash', cwd, ['2023', '2024', 'twice.zip']);
  expect(both.stderr).toContain('2024/jan.xml: its URI, jan.xml, is taken by 2023/jan.xml');
  expect([both.status, both.report.failed, await server.texts('clash', '/a')]).toEqual([1, 2, ['1', '2023']]);
  expect((await importInto('clash', cwd, ['2024'])).stderr).toContain('Replaced jan.xml.');
  await importInto('clash', cwd, ['2023', '--prefix', 'old/']);
  expect(await server.texts('clash', '/a')).toEqual(['1', '2024', '2023']);
});

it('skips what has not changed, and keeps what was edited in the store unless forced', async () => {
  const cwd = folderOf({ 'changed.xml': '<a/>', 'edited.xml': '<a><b/></a>', 'same.xml': '<a/>' });
  await importInto('again', cwd, ['.']);
  writeFileSync(path.join(cwd, 'changed.xml'), '<b/>');
  await server.data(
    'mutation { editDocument(collection: "again", uri: "edited.xml", edits: [{ delete: { xpath: "//b" } }]) { __typename } }',
  );
  const { status, report } = await importInto('again', cwd, ['.']);
  expect(report).toMatchObject({
    replaced: ['changed.xml'],
    unchanged: 1,
    problems: [{ file: 'edited.xml', code: 'CONFLICT' }],
  });
  expect([status, await server.string('again', 'count(/a/b)')]).toEqual([1, '0']);
  expect(await server.document('again', 'same.xml', 'version')).toEqual({ version: 1 });
  const exported = folderOf({ 'edited.xml': '<a></a>' });
  expect((await importInto('again', exported, ['.'])).report).toMatchObject({ unchanged: 1, problems: [] });
  expect((await importInto('again', cwd, ['.', '--force'])).status).toBe(0);
  expect(await server.string('again', 'count(/a/b)')).toBe('1');
});

it('reads standard input, gzipped or not', async () => {
  await importInto('piped', undefined, ['--uri', 'a'], { input: '<a>plain</a>' });
  await importInto('piped', undefined, ['-', '--uri', '../b'], { input: gzipSync(LARGE) });
  expect(await urisIn('piped')).toEqual(['../b', 'a']);
  expect(await importInto('piped', undefined, ['-'])).toMatchObject({
    status: 2,
    stderr: expect.stringContaining('--uri'),
  });
});

it('validates even unchanged files against a newly given schema, and stops at once if that does not exist', async () => {
  const cwd = folderOf({ 'bad.xml': '<a><b/></a>', 'good.xml': '<a/>', 'large.xml': LARGE });
  await importInto('checked', cwd, ['.']);
  expect((await importInto('checked', cwd, ['.', '--schema', 'a'])).stderr).toMatch(
    /^xylem: there is no schema a;.*\n$/,
  );
  await server.data('mutation { putSchema(name: "a", files: [{ uri: "a.dtd", xml: "<!ELEMENT a EMPTY>" }]) { name } }');
  const { report } = await importInto('checked', cwd, ['.', '--schema', 'a']);
  expect(report).toMatchObject({ replaced: ['good.xml'], failed: 2 });
  expect(report.problems[0]).toMatchObject({ file: 'bad.xml', line: 1, code: 'INVALID_DOCUMENT' });
  writeFileSync(path.join(cwd, 'good.xml'), '<a></a>');
  expect((await importInto('checked', cwd, ['good.xml'])).stderr).toContain(
    'good.xml: warning: good.xml no longer has its own schema a; to keep it, import with --schema a',
  );
});

it("fits its batches and pages to a server's limits", async () => {
  const files = Array.from({ length: 40 }, (_, index) => [`${index}.xml`, `<a>${'x'.repeat(index ? 500 : 3000)}</a>`]);
  const args = [
    'import',
    folderOf({ ...Object.fromEntries(files), 'large.xml': LARGE }),
    '--json',
    '--url',
    limited.url,
  ];
  const problems = [{ code: 'LIMIT_EXCEEDED' }, { code: 'LIMIT_EXCEEDED' }];
  expect(jsonLines(await xylem(args))).toMatchObject([{ added: 39, problems }]);
  expect(jsonLines(await xylem(args))).toMatchObject([{ unchanged: 39, problems }]);
  expect((await xylem(['query', '/a', '--url', limited.url])).stdout.match(/<a>/g)).toHaveLength(39);
});
