import { beforeAll, describe, expect, it } from 'vitest';
import { onEachStore, scratchPath, useServer } from '../../support/server.ts';
import { flagsOf } from '../../system/faults/server-process.js';
import { BINARY, folderOf, jsonLines, run, xylem } from './binary.ts';

const MODULE = 'module namespace m = "urn:m";\r\ndeclare function m:titles() { collection()//title ! string() };\r\n';
const USES_MODULE = 'import module namespace m = "urn:m"; m:titles()';
const LATE_ERROR = 'for $i in 1 to 300000 return <line>{ 1 idiv (300000 - $i) }</line>';

describe('against a server', () => {
  const server = useServer(() => ({ data: scratchPath() }));
  const served = (args, options) => xylem([...args, '--url', server.url], options);
  beforeAll(async () => {
    await server.put('default', { 'a.xml': '<book><title>Tea</title></book>' });
    await server.put('a/b', { 'a.xml': '<a xmlns="urn:a">1</a>', 'b.xml': '<a xmlns="urn:a">2</a>' });
  });

  it('takes a scope, namespaces and variables', async () => {
    const query = 'declare variable $day as xs:date external; /p:a + sum($more), day-from-date($day)';
    const scope = ['-c', 'a/b', '--uri', 'b.xml', '-n', 'p=urn:a'];
    const result = await served(['xquery', query, ...scope, '--var', 'day=2024-03-09', '--var-json', 'more=[10, 20]']);
    expect(result).toMatchObject({ status: 0, stdout: '32 9', stderr: '' });
  });

  it('reads a query from a file in any encoding, or from standard input', async () => {
    const cwd = folderOf({
      'wide one.xq': Buffer.from('\ufeff"é"\r\n', 'utf16le'),
      query: Buffer.from('xquery encoding "windows-1252"; "é"', 'latin1'),
    });
    const results = await Promise.all(
      [['wide one.xq'], ['-f', 'query'], ['-']].map((args) => served(['xquery', ...args], { cwd, input: '"é"' })),
    );
    expect(results.map(({ stdout }) => stdout)).toEqual(['é', 'é', 'é']);
  });

  it('prints a page, items as JSON, a plan, or why nothing was found', async () => {
    const [page, items, plan, nothing] = await Promise.all([
      served(['xquery', 'declare option output:method "html"; <p>{ string(//title) }<br/></p>']),
      served(['xquery', '//title, map { "a": 1 }', '--json']),
      served(['xquery', '//title', '--plan']),
      served(['xquery', '//a', '-c', 'a/b']),
    ]);
    expect(page.stdout).toBe('<p>Tea<br></p>');
    expect(jsonLines(items)).toEqual(['<title>Tea</title>', { a: 1 }]);
    expect(plan.stdout).toMatch(/^step +operator +read +matches +ms\n.*title/s);
    expect(nothing).toMatchObject({ status: 0, stdout: '', stderr: expect.stringMatching(/^Hint: .*urn:a/) });
  });

  it.each([
    [['bad.xq'], 1, /^xylem: bad.xq:2:3: .*XPST0017/],
    [['missing.xq'], 1, /^xylem: missing.xq: no such file/],
    [['latin.xq'], 1, /^xylem: latin.xq: line 1, column 2: the text is not valid UTF-8/],
    [['m.xqm'], 1, /`xylem module put FILE`/],
    [[LATE_ERROR], 1, /^xylem: line 1, .*FOAR0001/],
    [[], 2, /either a query or --file/],
    [['1', '--var-json', 'a=b'], 2, /not JSON/],
  ])('explains the failure of %j', async (args, status, message) => {
    const latin = Buffer.from('"é"', 'latin1');
    const cwd = folderOf({ 'bad.xq': '1,\n  cuont(1)', 'latin.xq': latin, 'm.xqm': MODULE });
    const stderr = expect.stringMatching(message);
    expect(await served(['xquery', ...args], { cwd })).toMatchObject({ status, stderr });
  });

  it('streams, and ends quietly when its reader has had enough', async () => {
    const query = 'for $i in 1 to 2000000000 return <a/>';
    const line = `"${process.execPath}" "${BINARY}" xquery '${query}' --url ${server.url} | head -c 8`;
    expect(await run('bash', ['-o', 'pipefail', '-c', line])).toMatchObject({ status: 0, stdout: '<a/><a/>' });
  });
});

onEachStore('with no server', (newStore) => {
  it('stores modules, which a backup holds, and runs queries that import them', async () => {
    const [store, copy] = [newStore(), newStore()];
    const bad = 'module namespace b = "urn:b";\ndeclare variable $b:v := $nothing;';
    const cwd = folderOf({ 'a.xml': '<title>Tea</title>', 'm.xqm': MODULE, 'bad.xqm': bad });
    const on = (where, ...args) => xylem([...args, ...flagsOf(where)], { cwd });

    const put = await on(store, 'module', 'put', 'm.xqm', 'bad.xqm', '--json');
    expect(put).toMatchObject({ status: 1, stderr: expect.stringMatching(/bad.xqm:2:26: .*XPST0008/) });
    expect(jsonLines(put)).toEqual([{ namespace: 'urn:m' }]);
    await on(store, 'import', 'a.xml');
    await on(store, 'backup', 'backup');
    await on(copy, 'restore', 'backup');

    const [listed, source, result, late, verified] = await Promise.all([
      on(copy, 'module', 'ls'),
      on(copy, 'module', 'get', 'urn:m'),
      on(copy, 'xquery', USES_MODULE),
      on(copy, 'xquery', LATE_ERROR),
      on(copy, 'verify'),
    ]);
    expect([listed.stdout, source.stdout, result.stdout, verified.status]).toEqual(['urn:m\n', MODULE, 'Tea', 0]);
    expect(late).toMatchObject({ status: 1, stderr: expect.stringContaining('FOAR0001') });

    expect((await on(copy, 'module', 'rm', 'urn:m')).status).toBe(0);
    const again = await on(copy, 'module', 'rm', 'urn:m');
    expect(again).toMatchObject({ status: 1, stderr: expect.stringContaining('there is no module') });
  });
});
