// An import must not undo what has been done in the store since the last one.

import { once } from 'node:events';
import { cpSync, writeFileSync } from 'node:fs';
import { createServer, request } from 'node:http';
import path from 'node:path';
import { beforeEach, describe, expect, it, onTestFinished, vi } from 'vitest';
import { Client } from '../../../dist/services/cli/client/client.js';
import { overNetwork } from '../../../dist/services/cli/client/transports.js';
import { findFiles } from '../../../dist/services/cli/files/found.js';
import { importFiles } from '../../../dist/services/cli/import/import-files.js';
import { collectGarbage } from '../../../dist/services/database/maintenance/garbage.js';
import { loadStore } from '../../release/stored-files.js';
import { keysOf } from '../../support/http.ts';
import { onEachStore, scratchPath, TestServer, useServer } from '../../support/server.ts';
import { BINARY, folderOf, jsonLines, LARGE, run, xylem } from './binary.ts';

beforeEach(() => {
  const messages = vi.spyOn(process.stderr, 'write').mockReturnValue(true);
  return () => messages.mockRestore();
});

/** In this process, which is much quicker than the command. */
async function importTo({ url, key }, collection, folder, options = {}) {
  const client = new Client(overNetwork(url, key));
  const report = await importFiles(client, await findFiles([folder]), { collection, where: [], ...options });
  const kept = report.problems.map(
    ({ message }) => /^(\S+) has been (\w+)/.exec(message)?.slice(1).join(' ') ?? message,
  );
  return { ...report, kept };
}

const change = (folder, name, xml) => writeFileSync(path.join(folder, name), xml);
const restore = (server, collection, uri, version) =>
  server.data(`mutation { restoreDocument(collection: "${collection}", uri: "${uri}", version: ${version}) { uri } }`);

async function started(settings) {
  const server = await new TestServer().start(settings);
  onTestFinished(() => server.close());
  return server;
}

onEachStore('importing again', (newStore) => {
  const server = useServer(newStore);

  it('keeps what was replaced, restored or deleted, also if the file has changed, unless forced', async () => {
    const names = ['both', 'changed', 'deleted', 'replaced', 'restored', 'same'];
    const folder = folderOf({
      ...Object.fromEntries(names.map((name) => [`${name}.xml`, '<a>0</a>'])),
      'z.xml': LARGE,
    });
    await importTo(server, 'c', folder);
    change(folder, 'restored.xml', '<a>1</a>');
    await importTo(server, 'c', folder);
    await restore(server, 'c', 'restored.xml', 1);
    await server.put('c', { 'both.xml': '<a>mine</a>', 'replaced.xml': '<a>mine</a>', 'z.xml': '<a>mine</a>' });
    await server.delete('c', 'deleted.xml');
    for (const name of ['both.xml', 'changed.xml']) change(folder, name, '<a>1</a>');

    const kept = ['both.xml replaced', 'deleted.xml deleted', 'replaced.xml replaced', 'restored.xml replaced'];
    kept.push('z.xml replaced');
    expect(await importTo(server, 'c', folder)).toMatchObject({ kept, replaced: ['changed.xml'], warnings: [] });
    const moved = scratchPath();
    cpSync(folder, moved, { recursive: true });
    expect(await importTo(server, 'c', moved)).toMatchObject({ kept, unchanged: 2 });
    expect(await server.texts('c', '/a')).toEqual(['mine', '1', 'mine', '0', '0', 'mine']);

    const forced = await importTo(server, 'c', folder, { force: true });
    expect([forced.added, forced.replaced.length, forced.warnings.length]).toEqual([1, 6, 4]);
    expect(await importTo(server, 'c', folder)).toMatchObject({ kept: [], unchanged: 7 });
  });

  it('forgets it all with the collection', async () => {
    const folder = folderOf({ 'a.xml': '<a/>' });
    await importTo(server, 'dropped', folder);
    await server.data('mutation { deleteCollection(name: "dropped") }');
    await server.put('dropped', { 'other.xml': '<a/>' });
    expect(await importTo(server, 'dropped', folder)).toMatchObject({ added: 1, kept: [] });
  });

  it('protects a document that had its file’s bytes, and goes on once the file has caught up', async () => {
    const folder = folderOf({ 'a.xml': '<a>0</a>' });
    await server.put('met', { 'a.xml': '<a>0</a>' });
    await importTo(server, 'met', folder);
    await server.put('met', { 'a.xml': '<a>1</a>' });
    await importTo(server, 'met', folderOf({ 'a.xml': '<a>1</a>' }));
    expect((await importTo(server, 'met', folder)).kept).toEqual(['a.xml replaced']);
    change(folder, 'a.xml', '<a>1</a>');
    await importTo(server, 'met', folder);
    change(folder, 'a.xml', '<a>2</a>');
    expect(await importTo(server, 'met', folder)).toMatchObject({ replaced: ['a.xml'], warnings: [] });
  });

  it('lets another folder replace a document, which only an import by hand undoes', async () => {
    const [ours, theirs] = ['ours', 'theirs'].map((text) => folderOf({ 'a.xml': `<a>${text}</a>` }));
    await importTo(server, 'two', ours, { isRoutine: true });
    expect((await importTo(server, 'two', theirs)).warnings[0].message).toContain(`which came from ${ours};`);
    expect((await importTo(server, 'two', ours, { isRoutine: true })).kept).toEqual(['a.xml replaced']);
    expect((await importTo(server, 'two', ours)).warnings).toHaveLength(1);
    await restore(server, 'two', 'a.xml', 2);
    expect((await importTo(server, 'two', ours)).kept).toEqual(['a.xml replaced']);
    change(theirs, 'a.xml', '<a>theirs, changed</a>');
    expect((await importTo(server, 'two', theirs)).replaced).toEqual(['a.xml']);
    await server.delete('two', 'a.xml');
    expect((await importTo(server, 'two', ours)).added).toBe(1);
  });

  it('loses no write that lands between its look and its upload', async () => {
    const folder = folderOf({ 'calm.xml': '<a>0</a>', 'deleted.xml': '<a>0</a>', 'replaced.xml': '<a>0</a>' });
    await importTo(server, 'raced', folder);
    for (const name of ['calm.xml', 'created.xml', 'deleted.xml', 'replaced.xml']) change(folder, name, '<a>1</a>');
    change(folder, 'large.xml', LARGE);
    const mine = '<a>mine</a>';
    const meddling = {
      POST: () =>
        Promise.all([
          server.put('raced', { 'created.xml': mine, 'replaced.xml': mine }),
          server.delete('raced', 'deleted.xml'),
        ]),
      PUT: () => server.put('raced', { 'large.xml': mine }),
    };
    const proxy = createServer(async (incoming, outgoing) => {
      const { method, url, headers } = incoming;
      if (url.includes('/documents')) {
        await meddling[method]?.();
        delete meddling[method];
      }
      const forward = (reply) => reply.pipe(outgoing.writeHead(reply.statusCode, reply.headers));
      incoming.pipe(request(server.url + url, { method, headers, agent: false }, forward).on('error', () => {}));
    });
    await once(proxy.listen(0, '127.0.0.1'), 'listening');
    onTestFinished(() => void proxy.close().closeAllConnections());

    const kept = ['created.xml replaced', 'deleted.xml deleted', 'large.xml replaced', 'replaced.xml replaced'];
    const through = { url: `http://127.0.0.1:${proxy.address().port}` };
    expect(await importTo(through, 'raced', folder)).toMatchObject({ kept, replaced: ['calm.xml'] });
    expect((await importTo(server, 'raced', folder)).kept).toEqual(kept);
    expect(await server.texts('raced', '/a')).toEqual(['1', 'mine', 'mine', 'mine']);
  });

  it('remembers with no history, through merges, garbage collection, a backup and a restore', async () => {
    const forgetful = await started({ ...newStore(), historyMs: 0 });
    const names = Array.from({ length: 1200 }, (_, index) => `${index}.xml`);
    const folder = folderOf(Object.fromEntries(names.map((name) => [name, '<a/>'])));
    await importTo(forgetful, 'c', folder);
    for (let count = 0; count < 10; count++) {
      change(folder, `${count}x.xml`, '<a/>');
      await importTo(forgetful, 'c', path.join(folder, `${count}x.xml`));
    }
    await forgetful.put('c', { '5x.xml': '<mine/>' });
    await forgetful.delete('c', '999.xml');
    const { engine, maintenance } = forgetful.database;
    await maintenance.idle();
    for (const days of [1, 2])
      await collectGarbage(Object.create(engine, { now: { value: () => Date.now() + days * 864e5 } }), 'c');
    const indexes = (await engine.store.listOwners('c')).filter((owner) => owner.endsWith('.imports'));
    expect(indexes).toHaveLength(1);

    const { data, mongodb } = forgetful.settings;
    const [file, copy] = [scratchPath(), scratchPath()];
    await xylem(['backup', file, ...(data ? ['--data', data] : ['--mongodb', mongodb])]);
    await xylem(['restore', file, '--data', copy]);
    expect((await xylem(['verify', '--data', copy])).status).toBe(0);
    const again = await importTo(await started({ data: copy }), 'c', folder);
    expect(again).toMatchObject({ kept: ['5x.xml replaced', '999.xml deleted'], unchanged: 1208 });
  });

  it('goes by history in a store of format 1, and records what it finds', async () => {
    const location = newStore();
    await loadStore(location, 'tests/fixtures/format-1');
    const old = await started({ ...location, historyMs: 2 ** 45 });
    const { secret: key } = await keysOf(old).create({ role: 'write', collections: null });
    const { writer } = old.database;
    const put = (uri, content) => writer.putDocuments('notes', [{ uri, content }]);
    const folder = folderOf({
      '0.xml': '<note n="0">rewritten</note>',
      '1.xml': '<note n="1">note 1</note>',
      '2.xml': '<note>changed</note>',
      '3.xml': '<note n="3">note 3</note>',
      'new.xml': '<note/>',
    });
    const kept = ['0.xml replaced', '1.xml deleted'];
    const first = await importTo({ ...old, key }, 'notes', folder);
    expect(first).toMatchObject({ kept, replaced: ['2.xml'], unchanged: 1, added: 1 });
    await put('3.xml', '<mine/>');
    const forgetful = await started({ ...location, historyMs: 0 });
    expect((await importTo({ ...forgetful, key }, 'notes', folder)).kept).toEqual([...kept, '3.xml replaced']);
  });
});

describe('the command', () => {
  it('ends with 1 for a document that it kept, and gives a command that brings a replaced one back', async () => {
    const name = "-it's $HOME.xml";
    const cwd = folderOf({ [`a/${name}`]: '<a>first</a>', [`b/${name}`]: '<a>second</a>' });
    const importing = (folder) => xylem(['import', folder, '-c', 'my notes', '--data', 'the store', '--json'], { cwd });
    await importing('a');
    const replacing = await importing('b');
    const [{ command }] = jsonLines(replacing)[0].warnings;
    expect([replacing.status, replacing.stderr]).toEqual([0, expect.stringContaining(`run: ${command}\n`)]);
    await run('sh', ['-c', command.replace('xylem', `"${process.execPath}" "${BINARY}"`)]);
    const kept = await importing('b');
    expect([kept.status, kept.stderr]).toEqual([1, expect.stringContaining('`xylem import --force` replaces it')]);
    expect(jsonLines(await importing('a'))).toMatchObject([{ unchanged: 1 }]);
  });
});
