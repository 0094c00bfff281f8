// Runs the examples of docs/model-writes.md in order. They need the ids that earlier ones gave, and a WebSocket.

import { expect, it, vi } from 'vitest';
import { connect } from '../support/http.ts';
import { clientAt } from '../support/models.ts';
import { onEachStore, useServer } from '../support/server.ts';
import { examplesOf } from './manual.ts';

onEachStore('docs/model-writes.md', (newStore) => {
  const server = useServer(newStore);

  it('works as shown', async () => {
    const [setUp, ...examples] = examplesOf('docs/model-writes.md');
    const subscription = examples.pop();
    await server.data(setUp.code);
    const opening = vi.spyOn(server.database.feed, 'open');
    const socket = await connect(server, undefined, { path: '/models/shop/graphql' });
    socket.start(subscription.code);
    await vi.waitFor(() => expect(opening).toHaveResolved(), 20_000);

    let id = null;
    for (const { language, code, shown } of examples) {
      if (language === 'xml') {
        expect(await server.document('orders', 'a18.xml', 'xml')).toEqual({ xml: code });
        continue;
      }
      const reply = await clientAt(server, 'models/shop').request(code, { id });
      const expected = JSON.parse(shown ?? '{}');
      if (expected.errors) expect(reply, code).toMatchObject(expected);
      else expect(reply, code).toEqual({ data: shown ? expected : expect.any(Object) });
      id = reply.data.createOrder?.id ?? id;
    }
    for (const pieces of [1, 3])
      expect((await socket.next()).payload.data.orderChanges).toMatchObject({ kind: 'EDIT', id, node: { pieces } });
    socket.socket.terminate();
  });
});
