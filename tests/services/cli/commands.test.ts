import { readFileSync } from 'node:fs';
import { beforeAll, expect, it } from 'vitest';
import { anyStore, scratchPath, useServer } from '../../support/server.ts';
import { BINARY, folderOf, jsonLines, LARGE, run, xylem } from './binary.ts';

const server = useServer(anyStore);
const served = (args, options = {}) => xylem(args, { ...options, env: { XYLEM_URL: server.url } });
const output = async (...args) => (await served(args)).stdout;
const XS = 'xmlns:xs="http://www.w3.org/2001/XMLSchema"';

beforeAll(async () => {
  await served(['import', 'examples/recipes']);
  await server.put('other', {
    'ns.xml': '<a xmlns="urn:x"><b k="1">one\u009b</b><b k="2">two</b></a>',
    'log.xml': LARGE,
  });
});

it('query prints nodes, their text, a count or a value', async () => {
  expect(await output('query', '//title', '--limit', '1')).toBe('<title>Baked pears</title>\n');
  expect(await output('query', '//title', '-tH', '--uri', 'rosti.xml')).toBe('rosti.xml\tRösti with fried eggs\n');
  expect(await output('query', '//step', '--count')).toBe('11\n');
  expect((await served(['query', '-'], { input: '\ufeffsum(//@serves)\r\n' })).stdout).toBe('14\n');
  const values = ['1 = 2', '0', '1 div 0', '"7"'].map((xpath) => output('query', xpath, '--json'));
  expect(await Promise.all(values)).toEqual(['false\n', '0\n', '"Infinity"\n', '"7"\n']);
  const bound = ['query', '//x:b[@k = $k]', '-c', 'other', '-n', 'x=urn:x', '--var', 'k=2', '--text', '--json'];
  expect(jsonLines(await served(bound))).toMatchObject([{ uri: 'ns.xml', kind: 'ELEMENT', text: 'two' }]);
  expect((await output('query', '//line', '-c', 'other', '--limit', '4500')).match(/\n/g)).toHaveLength(4500);
  expect(await served(['query', '//Title'])).toMatchObject({
    status: 0,
    stdout: '',
    stderr: expect.stringMatching(/Hint: .*title/),
  });
});

it('search stems, corrects, completes and counts facets', async () => {
  const loose = ['--language', 'en', '--any', '--typos', '1', '--boost', 'self::*[1=1]=2', '-w', '//step'];
  expect(await output('search', 'squeezing', 'zeppelin', ...loose)).toContain('Squeeze in the lemon');
  expect((await served(['search', 'lemmon'])).stderr).toBe('Nothing matches. Did you mean: lemon\n');
  expect(await output('search', 'butt', '--complete', '--limit', '1')).toBe('3\tbutter\n');
  expect(await output('search', 'butter', '--facet', 'concat(name(), "s")')).toBe('3\trecipes\n');
});

it('search prints the best matches, and rows prints a table', async () => {
  expect(await output('search', 'squeeze', 'lemon', '-w', '//step')).toMatch(
    /^lentil-stew\.xml\t\/recipe\/step\[3\]\tSqueeze in the lemon off the heat\.?\n$/,
  );
  const some = await served(['search', 'butter', '--limit', '2', '--json']);
  expect([jsonLines(some).length, some.stderr]).toEqual([2, 'These are the best 2 of 3; see --limit.\n']);
  const rows = ['rows', '/recipe[@serves = 2]', 'title', 'minutes=sum(step/@minutes)', 'ingredient[@unit="g"]'];
  expect((await output(...rows)).split(/\r?\n/)[1]).toBe('Rösti with fried eggs,37,potatoes');
  expect(jsonLines(await served([...rows, '--json']))).toEqual([
    { title: 'Rösti with fried eggs', minutes: 37, 'ingredient[@unit="g"]': 'potatoes' },
  ]);
});

it('versions lists, get reads and revert restores earlier versions, also of a deleted document', async () => {
  const first = Buffer.from('<?xml version="1.0" encoding="ISO-8859-1"?><a>é</a>', 'latin1');
  await server.put('past', { 'a/b.xml': first });
  await server.put('past', { 'a/b.xml': '<a>2</a>' });
  const past = (command, ...args) => served([command, 'a/b.xml', '-c', 'past', ...args]);
  expect((await past('get', '--version', '1')).bytes).toEqual(first);
  expect(jsonLines(await past('get', '--version=1', '--json'))).toMatchObject([{ version: 1, encoding: 'ISO-8859-1' }]);
  await server.delete('past', 'a/b.xml');
  expect(await past('versions')).toMatchObject({
    stdout: expect.stringMatching(/^2\t\S+Z\tPUT\n1\t\S+Z\tPUT\n$/),
    stderr: expect.stringContaining('has been deleted'),
  });
  expect((await past('revert', '--version', '1')).stderr).toBe('Stored version 1 of a/b.xml again, as version 3.\n');
  expect(jsonLines(await past('versions', '--limit', '1', '--json'))).toMatchObject([
    { version: 3, kind: 'PUT', summary: ['restore version 1'] },
  ]);
  expect((await past('get')).bytes).toEqual(first);
});

it("names a limit's environment variable in its error, since only serve takes the flag", async () => {
  const env = { XYLEM_MAX_DOCUMENT_BYTES: '5' };
  const { stderr } = await xylem(['import', '--uri', 'a', '--data', scratchPath()], { input: '<a>long</a>', env });
  expect(stderr).toContain('(XYLEM_MAX_DOCUMENT_BYTES, or --max-document-bytes of `xylem serve`)');
});

it('schema stores a main file with those it refers to, and binds, shows and deletes it', async () => {
  const cwd = folderOf({
    'main/a.xsd': `<xs:schema ${XS}><xs:include schemaLocation="../common%20types/t.xsd"/><xs:element name="a" type="T"/></xs:schema>`,
    'common types/t.xsd': `<xs:schema ${XS}><xs:simpleType name="T"><xs:restriction base="xs:int"/></xs:simpleType></xs:schema>`,
    'broken.xsd': `<xs:schema ${XS}>\n<xs:element name="a" type="Missing"/></xs:schema>`,
    'prying.dtd': '<!ELEMENT a ANY><!ENTITY secret SYSTEM "secret.txt">',
    'secret.txt': 'secret',
    'a.xml': '<a>seven</a>',
  });
  const schema = (...args) => served(['schema', ...args], { cwd });
  expect((await schema('bind', 'a')).stderr).toContain('store it with `xylem schema put NAME FILE`');
  expect(jsonLines(await schema('put', 'a', 'main/a.xsd', '--json'))[0].files).toEqual([
    'main/a.xsd',
    'common types/t.xsd',
  ]);
  expect(jsonLines(await schema('put', 'p', 'prying.dtd', '--json'))[0].files).toEqual(['prying.dtd']);
  expect((await schema('put', 'b', 'broken.xsd')).stderr).toMatch(/^xylem: broken\.xsd:2:\d+: .*Missing/);
  expect((await schema('bind', 'a', '-c', 'numbers')).stderr).toContain('Created the collection numbers.');
  expect((await schema('bind', 'a', '-c', 'numbers')).stderr).not.toContain('Created');
  expect((await schema('list')).stdout).toBe('a\tXSD\tnumbers\np\tDTD\n');
  expect((await schema('get', 'a', 'common types/t.xsd')).stdout).toBe(
    readFileSync(`${cwd}/common types/t.xsd`, 'utf8'),
  );
  expect((await schema('diagram', 'a')).stdout).toMatch(/^classDiagram\n/);
  expect((await served(['validate', 'a.xml', '--schema', 'a'], { cwd })).stdout).toMatch(/^a\.xml:1:\d+: .*seven/);
  expect((await schema('delete', 'a')).status).toBe(1);
  await schema('unbind', '-c', 'numbers');
  expect([(await schema('delete', 'a')).status, (await schema('delete', 'a')).status]).toEqual([0, 1]);
});

it('validate needs no store for a schema on disk or an internal DTD', async () => {
  const cwd = folderOf({
    'log.dtd': '<!ELEMENT log (line*)><!ELEMENT line (#PCDATA)>',
    'in/good.xml': LARGE,
    'in/large.xml': LARGE.replace('</log>', '<other/></log>'),
    'in/torn.xml': '<log>',
  });
  const checked = await xylem(['validate', 'in', '--schema-file', 'log.dtd'], { cwd });
  expect(checked.stdout).toMatch(/^(?:in\/large\.xml:40001:1: .*\n)+in\/torn\.xml:1:\d+: .*\n$/);
  expect([checked.status, checked.stderr]).toEqual([1, 'Checked 3 files: 1 valid, 2 not.\n']);
  const bare = await xylem(['validate', '--json', '-', 'in/good.xml'], {
    cwd,
    input: '<!DOCTYPE a [<!ELEMENT a EMPTY>]><a/>',
  });
  expect(jsonLines(bare)).toMatchObject([
    { valid: true },
    { valid: false, problems: [{ message: expect.stringContaining('--schema-file') }] },
  ]);
});

it.each([
  [['query', '//a['], 1, 'column 5'],
  [['rows', '//a[', 'b'], 1, 'column 5'],
  [['get', 'none.xml'], 1, 'there is no document none.xml'],
  [['import', 'a.xml', '-c', ''], 1, 'xylem: the collection name "" is empty'],
  [['import', 'notes'], 1, 'there are no XML files in notes'],
  [['get', 'rosti.xml', '--version', '9'], 1, 'rosti.xml has no version 9; the latest is 1'],
  [['get', 'rosti.xml', '--version'], 2, 'argument missing'],
  [['export', 'out', '--version', '1'], 2, "unknown option '--version'"],
  [['versions', 'none.xml'], 1, 'there is no document none.xml'],
  [['revert', 'rosti.xml'], 2, '--version'],
  [['revert', 'rosti.xml', '--version', '1', '--if-version', '7'], 1, 'is at version 1, but --if-version is 7'],
  [['query', '//x:a'], 1, 'with --namespace PREFIX=URI'],
  [['query', '/', '-n', 'x=a', '-n', 'x=b'], 1, "--namespace binds the prefix 'x' twice"],
  [['rows', '//a[$v]', 'b'], 1, 'give it one with --var NAME=VALUE'],
  [['query', '1', '--count'], 1, 'without --count'],
  [['quary'], 2, 'Did you mean query?'],
  [['query', '/', '--limit', 'many'], 2, 'whole number'],
  [['query', '/', '--url', 'localhost', '--data', 'here'], 2, 'cannot be used with'],
  [['query', '/', '--data', 'no-such-store'], 3, 'there is no store in'],
])('%j fails with exit code %i and says why', async (args, status, message) => {
  const cwd = folderOf({ 'a.xml': '<a/>', 'notes/a.txt': 'no markup' });
  expect(await served(args, { cwd })).toMatchObject({ status, stdout: '', stderr: expect.stringContaining(message) });
});

it('prints its version, and has no option that the manual leaves out', async () => {
  for (const args of [['--version'], ['serve', '-V']])
    expect(await output(...args)).toBe(`${JSON.parse(readFileSync('package.json', 'utf8')).version}\n`);
  const manual = readFileSync('docs/cli.md', 'utf8');
  for (const command of [
    'import',
    'query',
    'xquery',
    'module put',
    'search',
    'rows',
    'get',
    'versions',
    'revert',
    'export',
    'validate',
    'schema diagram',
  ]) {
    const help = await output(...command.split(' '), '--help');
    expect(help).toContain('Examples:');
    expect(help.match(/--[a-z-]+/g).filter((flag) => !manual.includes(flag))).toEqual([]);
  }
});

it.each(['query //line', 'get log.xml'])(
  '%s ends quietly when the pipe that it writes to is closed',
  async (command) => {
    const line = `"${process.execPath}" "${BINARY}" ${command} -c other --url ${server.url} | head -c 3`;
    expect(await run('bash', ['-o', 'pipefail', '-c', line])).toMatchObject({ status: 0, stderr: '' });
  },
);

it.runIf(process.platform === 'linux')(
  'on a terminal, draws progress and shows control characters as text',
  async () => {
    const onTerminal = async (command) => {
      const line = `"${process.execPath}" "${BINARY}" ${command} --url ${server.url}`;
      return (await run('script', ['-qec', line, '/dev/null'], { env: { TERM: 'xterm' } })).stdout;
    };
    expect(await onTerminal('import examples/recipes')).toMatch(/Importing ░+ 0% {2}0\/4.*Imported 0 documents/s);
    expect(await onTerminal('get ns.xml -c other')).toContain('one\\u009b');
  },
);
