import { pino } from 'pino';
import { expect, it, onTestFinished } from 'vitest';
import { verify } from '../../../../../dist/services/database/backup/operations.js';
import { onEachStore, TestServer, testSettings, useServer } from '../../../../support/server.ts';
import { xqueryClient } from '../../../../support/xquery-api.ts';
import { changeBlock } from '../../../../system/faults/damage.ts';
import { played } from '../../../../system/faults/played.ts';

const PUT = 'mutation ($source: String!) { putModule(source: $source) { namespace source } }';
const DELETE = 'mutation ($namespace: String!) { deleteModule(namespace: $namespace) }';
const moduleOf = (name, body, imports = '') =>
  `module namespace ${name} = "urn:${name}"; ${imports} declare function ${name}:f() { ${body} };`;
const importOf = (name) => `import module namespace ${name} = "urn:${name}";`;
const callOf = (name) => `${importOf(name)} ${name}:f()`;

onEachStore('stored modules', (newStore) => {
  const server = useServer(newStore);
  const { run, text, failure } = xqueryClient(server);
  const put = async (source) => (await server.data(PUT, { source })).putModule;

  it('are listed as they were written, replaced by namespace, and deleted', async () => {
    expect(await failure(callOf('b'))).toMatchObject({ errorCode: 'XQST0059' });
    const sources = [`(: 🌳 :)\r\n${moduleOf('b', '1')}`, moduleOf('a', '2')];
    for (const source of sources) expect(await put(source)).toMatchObject({ source });
    expect((await server.data('{ modules { namespace source } }')).modules).toEqual([
      { namespace: 'urn:a', source: sources[1] },
      { namespace: 'urn:b', source: sources[0] },
    ]);
    expect(await text(callOf('b'))).toBe('1');
    await put(moduleOf('b', '3'));
    expect(await text(callOf('b'))).toBe('3');
    for (const deleteModule of [true, false])
      expect(await server.data(DELETE, { namespace: 'urn:b' })).toEqual({ deleteModule });
    expect(await failure(callOf('b'))).toMatchObject({ errorCode: 'XQST0059' });
  });

  it('import one another, in whichever order they are stored', async () => {
    await put(moduleOf('outer', 'inner:f() + 1', importOf('inner')));
    expect(await failure(callOf('outer'))).toMatchObject({ errorCode: 'XQST0059', module: 'urn:outer' });
    await put(moduleOf('inner', '1'));
    expect(await text(callOf('outer'))).toBe('2');
    await put(moduleOf('inner', '\n1 div 0'));
    expect(await failure(callOf('outer'))).toMatchObject({ errorCode: 'FOAR0001', module: 'urn:inner', line: 2 });
  });

  it('are refused if they have a static error, and the old one stays', async () => {
    await put(moduleOf('kept', '1'));
    const refusalOf = (source) => server.failure(PUT, { source });
    expect(await refusalOf(moduleOf('kept', '\n $none'))).toMatchObject({ errorCode: 'XPST0008', line: 2, column: 2 });
    expect(await refusalOf('1 + 1')).toMatchObject({ code: 'XQUERY_ERROR', errorCode: 'XPST0003' });
    expect(await refusalOf(moduleOf('kept', `"${'x'.repeat(1e6)}"`))).toMatchObject({ code: 'LIMIT_EXCEEDED' });
    expect(await text(callOf('kept'))).toBe('1');
  });

  it('stay as they were for a cursor', async () => {
    await put(moduleOf('paged', '1, 2'));
    const { items } = await run(callOf('paged'), 'items(first: 1) { pageInfo { endCursor } }');
    await put(moduleOf('paged', '3, 4'));
    const next = await run(callOf('paged'), `items(after: "${items.pageInfo.endCursor}") { nodes { json } }`);
    expect(next.items.nodes).toEqual([{ json: 2 }]);
  });

  it('are seen at once by another gateway', async () => {
    const other = await new TestServer().start(server.settings);
    onTestFinished(() => other.close());
    for (const value of ['1', '2']) {
      await put(moduleOf('shared', value));
      expect(await xqueryClient(other).text(callOf('shared'))).toBe(value);
    }
  });

  it('outlive the garbage collector, which takes their earlier versions', async () => {
    const database = await played(newStore());
    const { modules, engine } = database;
    await modules.put('urn:a', moduleOf('a', '1'));
    await modules.put('urn:b', moduleOf('b', '2'));
    const earlier = await modules.latestCommit();
    await modules.put('urn:a', moduleOf('a', '3'));
    await modules.put('urn:c', moduleOf('c', '4'));
    await modules.delete('urn:c');
    await database.reader().requireModulesAt(earlier);
    await database.collectAll();
    const latest = await modules.latestCommit();
    const owners = [...(await modules.listAt(latest)).map(({ owner }) => owner), latest];
    expect((await engine.store.listOwners('\x7fmodules')).toSorted()).toEqual(owners.toSorted());
    expect(owners).toContain(earlier);
    await expect(database.reader().requireModulesAt(earlier)).rejects.toMatchObject({ code: 'NOT_FOUND' });
  });

  it('are checked by verify', async () => {
    const location = newStore();
    const { modules } = await played(location);
    const faults = async () => (await verify(testSettings(location), pino({ level: 'silent' }))).faults;
    await modules.put('urn:a', moduleOf('a', '1'));
    expect(await faults()).toEqual([]);
    await modules.put('urn:b', moduleOf('other', '1'));
    await modules.put('urn:c', 'module namespace');
    expect(await faults()).toMatchObject([
      { where: 'modules', message: expect.stringContaining('urn:b does not declare') },
      { where: 'modules', message: expect.stringContaining('urn:c does not parse') },
    ]);
    const [{ owner }] = await modules.listAt(await modules.latestCommit());
    await changeBlock(location, `${owner}/commits/module`, () => undefined);
    expect(await faults()).toMatchObject([{ message: expect.stringContaining('commits/module is missing') }]);
  });
});
