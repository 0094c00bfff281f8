import { expect, it, vi } from 'vitest';
import { send } from '../gateway/support.ts';
import { scratchPath, useServer } from '../support/server.ts';

const server = useServer(() => ({ data: scratchPath() }), { workers: 1 });

it('answers small queries before a large upload that came first has been parsed', async () => {
  await server.put('c', { small: '<a>tea</a>' });
  const ask = () => server.string('c', '/a', 'uri: "small"');
  await ask();

  const order = [];
  const { pool } = server.database.engine;
  const run = pool.run.bind(pool);
  const parsing = new Promise((resolve) => {
    vi.spyOn(pool, 'run').mockImplementation((name, ...rest) => {
      if (name !== 'parse') return run(name, ...rest);
      resolve();
      return run(name, ...rest).finally(() => order.push('parsed'));
    });
  });
  const upload = send(
    server,
    'PUT',
    '/collections/c/documents/large',
    {},
    `<a>${'<b c="1">x</b>'.repeat(1_500_000)}</a>`,
  );
  await parsing;
  for (let count = 0; count < 3; count++) order.push(await ask());
  order.push((await upload).status);
  expect(order).toEqual(['tea', 'tea', 'tea', 'parsed', 201]);
});
