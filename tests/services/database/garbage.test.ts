import { expect, it } from 'vitest';
import { collectGarbage } from '../../../dist/services/database/maintenance/garbage.js';
import { anyStore } from '../../support/server.ts';
import { changeBlock } from '../../system/faults/damage.ts';
import { GRACE, hooked, played } from '../../system/faults/played.ts';

it("marks garbage even if a commit lands during each of the collector's slow steps", async () => {
  const location = anyStore();
  const database = await played(location, { historyMs: 10 * GRACE });
  const { engine } = database;
  for (const content of ['<a/>', '<b/>']) await database.put('c', 'a', content);
  database.passTime(2 * GRACE);
  const writer = await played(location);
  const blocks = hooked(engine.blocks, 'jsonAhead', (call) => writer.put('c', 'other', '<c/>').then(call));
  await collectGarbage(Object.create(engine, { blocks: { value: blocks } }), 'c');
  expect((await engine.store.readHead('c')).mark).not.toBeNull();
});

it('keeps earlier history when the log of one commit is missing', async () => {
  const location = anyStore();
  const database = await played(location);
  const [first] = (await database.put('c', 'a', '<v1/>')).result;
  await database.put('c', 'a', '<v2/>');
  const lost = (await database.put('c', 'b', '<b/>')).state.logs.at(-1);
  await database.put('c', 'c', '<c/>');
  await changeBlock(location, `${lost.owner}/commits/state`, () => undefined);
  await database.collectAll();
  expect(await database.engine.store.listOwners('c')).toContain(first.segment);
});

it('can read a kept version that was replaced together with one that is no longer kept', async () => {
  const location = anyStore();
  const database = await played(location, { historyVersions: 1 });
  for (const uri of 'ab') await database.put('c', uri, '<v1/>');
  await database.writer.putDocuments(
    'c',
    [...'ab'].map((uri) => ({ uri, content: '<v2/>' })),
  );
  await database.put('c', 'b', '<v3/>');
  await database.collectAll();
  expect(await (await played(location)).xmlOf('c', 'a', 1)).toBe('<v1/>');
});

it('deletes garbage by the history settings of the gateway that marked it', async () => {
  const location = anyStore();
  const [generous, strict] = [await played(location), await played(location, { historyMs: 0 })];
  for (const content of ['<v1/>', '<v2/>']) await generous.put('c', 'a', content);
  generous.passTime(2 * GRACE);
  await collectGarbage(generous.engine, 'c');
  strict.passTime(4 * GRACE);
  await collectGarbage(strict.engine, 'c');
  expect(await (await played(location)).xmlOf('c', 'a', 1)).toBe('<v1/>');
});

it('reports a cursor as expired if its snapshot is still stored but its segments are not', async () => {
  const database = await played(anyStore(), { historyMs: 0 });
  await database.writer.putDocuments(
    'c',
    [...'abcdefgh'].map((uri) => ({ uri, content: '<a/>' })),
  );
  await database.put('c', 'single', '<a/>');
  const { commit } = (await database.writer.deleteDocument('c', 'a')).state;
  await database.writer.deleteDocument('c', 'single');
  await database.collectAll();
  expect(await database.engine.store.listOwners('c')).toContain(commit);
  await expect(database.reader().stateAt('c', commit)).rejects.toMatchObject({ code: 'NOT_FOUND' });
});

it('takes writes after a clock was set far ahead and back again', async () => {
  const database = await played(anyStore());
  for (const content of ['<v1/>', '<v2/>']) await database.put('c', 'a', content);
  database.passTime(1000 * GRACE);
  await collectGarbage(database.engine, 'c');
  database.passTime(-1000 * GRACE);
  await database.put('c', 'a', '<v3/>');
  expect(await database.xmlOf('c', 'a')).toBe('<v3/>');
});
