import { describe, expect, it, onTestFinished, vi } from 'vitest';
import { codesOf, connect, createKey } from '../../../../support/http.ts';
import { clientAt } from '../../../../support/models.ts';
import { anyStore, onEachStore, useServer } from '../../../../support/server.ts';
import { openCase } from './support.ts';

const MODEL = `
  type Item @from(collection: "§", xpath: "//item") @from(collection: "§-more", xpath: "//item") {
    code: String! @xpath(select: "@code")
    stock: Int
    twin: Item @link(from: "code", to: "code")
  }`;
const item = (code, stock = 1) => `<item code="${code}"><stock>${stock}</stock></item>`;
const CHANGES = `subscription ($where: ItemFilter, $after: String) {
  itemChanges(where: $where, after: $after) { cursor kind id node { id code stock _document { version } } } }`;

/** Gives a function that waits for the next events. */
async function subscribe(server, path, variables = {}, query = CHANGES) {
  const opening = vi.spyOn(server.database.feed, 'open');
  const client = await connect(server, undefined, { path });
  onTestFinished(() => client.socket.terminate());
  client.start(query, variables);
  const expected = query === CHANGES ? 2 : 1;
  // The protocol does not acknowledge a subscription, and one without a cursor misses what happens before it starts.
  await vi.waitFor(() => expect(opening).toHaveResolvedTimes(expected), 20_000);
  opening.mockRestore();
  return async (count) => {
    const events = [];
    while (events.length < count) {
      const { payload } = await client.next();
      if (!payload.data || payload.errors) throw new Error(JSON.stringify(payload));
      events.push(Object.values(payload.data)[0]);
    }
    return events;
  };
}

const briefly = (events) => events.map(({ kind, node }) => (node ? `${kind} ${node.code} ${node.stock}` : kind));

async function openItems(server, documents) {
  const opened = await openCase(server, MODEL, documents);
  return {
    ...opened,
    path: `/models/${opened.name}/graphql`,
    all: await opened.ids('{ items { nodes { id } } }'),
    set: (id, stock) => opened.api.data(`mutation { updateItem(id: "${id}", set: { stock: ${stock} }) { id } }`),
  };
}

onEachStore('typed subscriptions', (newStore) => {
  const server = useServer(newStore);

  it('report only the objects that a write changed, whatever made it, and replay them from any cursor', async () => {
    const { api, name, path, all, set } = await openItems(server, {
      'a.xml': `<list>${item('a')}${item('b')}</list>`,
      'z.xml': item('z'),
    });
    const [a, b] = all;
    const next = await subscribe(server, path);
    await set(b, 2);
    await server.data(`mutation { editDocument(collection: "${name}", uri: "a.xml",
      edits: [{ insert: { target: { xpath: "/*" }, position: FIRST, xml: "<!--no object changes-->" } }]) { applied } }`);
    await set(b, 3);
    await api.data('mutation { createItem(uri: "a.xml", input: { code: "c", stock: 1 }) { id } }');
    await api.data(`mutation { deleteItem(id: "${a}") }`);
    await server.put(name, { 'a.xml': `<list>${item('d')}${item('e')}</list>`, 'z.xml': item('z', 2) });
    await server.delete(name, 'a.xml');
    await server.put(name, { 'a.xml': item('f') });
    const events = await next(13);
    expect(briefly(events)).toEqual([
      ...['EDIT b 2', 'EDIT b 3', 'PUT c 1', 'DELETE'],
      ...['DELETE', 'DELETE', 'PUT d 1', 'PUT e 1', 'DELETE', 'PUT z 2'],
      ...['DELETE', 'DELETE', 'PUT f 1'],
    ]);
    expect([0, 3, 4, 5].map((index) => events[index].id)).toEqual([b, a, b, events[2].node.id]);
    expect(events.slice(0, 3).map(({ node }) => node._document.version)).toEqual([2, 4, 5]);
    for (const index of [0, 4, 6, 9]) {
      const resumed = await subscribe(server, path, { after: events[index].cursor });
      expect(await resumed(12 - index)).toEqual(events.slice(index + 1));
    }
  });

  it('follow a filter, and say when an object leaves it', async () => {
    const { name, path, all, set } = await openItems(server, { 'a.xml': `<list>${item('a')}${item('b')}</list>` });
    const next = await subscribe(server, path, { where: { stock: { gt: 5 }, twin: { stock: { lt: 100 } } } });
    for (const stock of [2, 6, 7, 3, 4, 8]) await set(all[0], stock);
    await server.delete(name, 'a.xml');
    expect(briefly(await next(5))).toEqual(['EDIT a 6', 'EDIT a 7', 'LEAVE', 'EDIT a 8', 'DELETE']);
  });

  it('cover all the collections of a type with one cursor, and the deletion of one', async () => {
    const { name, path, all, set } = await openItems(server, { 'a.xml': item('a') });
    const next = await subscribe(server, path);
    await set(all[0], 2);
    const [{ cursor }] = await next(1);
    await server.put(`${name}-more`, { 'm.xml': item('m') });
    await set(all[0], 3);
    await server.data(`mutation { deleteCollection(name: "${name}") }`);
    const resumed = await subscribe(server, path, { after: cursor });
    expect(briefly(await resumed(3)).sort()).toEqual(['DELETE', 'EDIT a 3', 'PUT m 1']);
  });
});

describe('a typed subscription', () => {
  const server = useServer(anyStore);

  it('works on a draft, and pages through a document of many records', async () => {
    const list = (count) => `<items>${Array.from({ length: count }, (_, index) => item(`c${index}`)).join('')}</items>`;
    await server.put('many', { 'a.xml': list(2) });
    const next = await subscribe(server, '/collections/many/graphql', {}, 'subscription { itemChanges { kind id } }');
    await server.put('many', { 'b.xml': list(1005) });
    const events = await next(1005);
    expect(new Set(events.map(({ id }) => id)).size).toBe(1005);
    const { id } = events.at(-1);
    await clientAt(server, 'collections/many').data(`mutation { updateItem(id: "${id}", set: { stock: 9 }) { id } }`);
    expect(await next(1)).toEqual([{ kind: 'EDIT', id }]);
  });

  it('refuses a cursor that is not its own, and a key that does not cover its collections', async () => {
    const { name, path } = await openItems(server, {});
    const ahead = Buffer.from(JSON.stringify(['s', 'Item', [name, 9, 0, 0]])).toString('base64url');
    const [full, limited] = [await createKey(server, 'read'), await createKey(server, 'write', [name])];
    await vi.waitFor(
      async () => expect(codesOf(await server.request('{ __typename }'))).toEqual(['UNAUTHENTICATED']),
      10_000,
    );
    for (const [key, after, code] of [
      [full, 'nonsense', 'BAD_USER_INPUT'],
      [full, ahead, 'BAD_USER_INPUT'],
      [limited, null, 'FORBIDDEN'],
    ]) {
      const client = await connect(server, key, { path });
      expect(codesOf(await client.run(CHANGES, { after }))).toEqual([code]);
      client.socket.terminate();
    }
  });
});
