// Documents and queries that the first release got wrong. Its schemas are in schemas-published.test.ts.

import { expect, it } from 'vitest';
import inputs from '../../../fixtures/failing-inputs.json';
import { onEachStore, useServer } from '../../../support/server.ts';

onEachStore('inputs that were misread', (newStore) => {
  const server = useServer(newStore);

  it.each(inputs.filter(({ xpath }) => xpath))('reads $name', async ({ name, xml, base64, xpath, string }) => {
    await server.put(name, { 'case.xml': xml ?? Buffer.from(base64, 'base64') });
    expect(await server.string(name, xpath)).toBe(string);
  });
});
