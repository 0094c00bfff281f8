import { expect, it, vi } from 'vitest';
import { ask, createKey } from '../../../support/http.ts';
import { onEachStore, useServer } from '../../../support/server.ts';

onEachStore('hints in XQuery, with a key for some collections', (newStore) => {
  const server = useServer(newStore);

  it('tell nothing of the other collections', async () => {
    for (const name of ['mine', 'secret', 'default'])
      await server.put(name, { a: `<p:a xmlns:p="urn:${name}"><in-${name}/></p:a>` });
    const [all, mine] = [await createKey(server, 'read'), await createKey(server, 'read', ['mine'])];
    await vi.waitFor(async () => expect((await ask(server, null, '{ __typename }')).status).toBe(401), 5000);
    const reply = (key, query) =>
      ask(server, key, 'query ($query: String!) { xquery(query: $query) { hints } }', { query });

    const untaken =
      'if (current-date() lt xs:date("2000-01-01")) then (collection("secret")/a, //b) else collection("mine")/a';
    expect((await reply(all, untaken)).data.xquery.hints).toHaveLength(3);
    expect((await reply(mine, untaken)).data.xquery.hints).toEqual([expect.stringContaining('urn:mine')]);

    const undeclared = 'collection("secret")/p:a, collection("mine")';
    expect((await reply(all, undeclared)).errors[0].message).toContain('bind it to urn:default, urn:mine, urn:secret;');
    expect((await reply(mine, undeclared)).errors[0].message).toContain('bind it to urn:mine;');
  });
});
