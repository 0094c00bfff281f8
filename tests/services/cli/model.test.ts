import { buildSchema } from 'graphql';
import { describe, expect, it } from 'vitest';
import { clientAt } from '../../support/models.ts';
import { anyStore, useServer } from '../../support/server.ts';
import { flagsOf } from '../../system/faults/server-process.js';
import { folderOf, jsonLines, xylem } from './binary.ts';

describe.each(['a store', 'a server'])('xylem model, on %s', (where) => {
  const store = anyStore();
  const server = useServer(() => store);
  const run = (args, options) =>
    xylem([...args, ...(where === 'a store' ? flagsOf(store) : ['--url', server.url])], options);

  it('drafts, stores, shows and removes a model', async () => {
    await server.put('shop', { 'a.xml': '<order><total>9.50</total></order>' });
    const { stdout: draft } = await run(['model', 'draft', 'shop']);
    expect(draft).toBe('type Order @from(collection: "shop", xpath: "/order") {\n  total: Decimal\n}\n');

    const edited = `"Größe"\n${draft.replace('Decimal', 'Float')}`;
    const cwd = folderOf({
      'shop.graphql': Buffer.from(`\ufeff${edited}`, 'utf16le'),
      'wrong.graphql': draft.replace('Decimal', 'Decimel'),
    });
    const stored = await run(['model', 'put', 'shop.graphql', '--json'], { cwd });
    expect(jsonLines(stored)).toEqual([{ name: 'shop', route: '/models/shop/graphql' }]);

    const [wrong, piped] = await Promise.all([
      run(['model', 'put', 'shop', 'wrong.graphql'], { cwd }),
      run(['model', 'put', 'other'], { input: draft }),
    ]);
    expect(wrong).toMatchObject({
      status: 1,
      stderr: expect.stringMatching(/wrong.graphql:2:10: .*did you mean Decimal/),
    });
    expect(piped.status).toBe(0);
    expect(await clientAt(server, 'models/shop').data('{ orders { sum { total } } }')).toEqual({
      orders: { sum: { total: 9.5 } },
    });

    const [source, sdl, listed, removed] = await Promise.all([
      run(['model', 'get', 'shop']),
      run(['model', 'get', 'shop', '--sdl']),
      run(['ls', '--models']).then(async (result) => ({ ...result, removal: await run(['model', 'rm', 'other']) })),
      run(['model', 'rm', 'missing']),
    ]);
    expect(source.stdout).toBe(edited);
    expect(buildSchema(sdl.stdout).getQueryType().getFields()).toHaveProperty('orders');
    expect(listed.stdout).toBe('other\t/models/other/graphql\nshop\t/models/shop/graphql\n');
    expect(listed.removal.status).toBe(0);
    expect(removed).toMatchObject({ status: 1, stderr: expect.stringContaining('there is no model missing') });
    expect((await server.data('{ models { name } }')).models).toEqual([{ name: 'shop' }]);
  });
});
