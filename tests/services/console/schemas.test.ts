import path from 'node:path';
import { describe, expect, it } from 'vitest';
import inputs from '../../fixtures/failing-inputs.json';
import { chromiumPath } from '../../support/chromium.ts';
import { anyStore, useServer } from '../../support/server.ts';
import { folderOf } from '../cli/binary.ts';
import { useTab } from './browser.ts';

describe.skipIf(!chromiumPath())('schemas in the console', () => {
  const server = useServer(anyStore);
  const tab = useTab(server);

  it("stores a dropped folder's catalog but not its sample documents, and shows the warnings", async () => {
    const { files, valid } = inputs.find(({ name }) => name === 'catalog');
    const withDeadLink = (xml) => xml.replace('</catalog>', '<nextCatalog catalog="&lt;b>gone"/></catalog>');
    const folder = folderOf({
      ...Object.fromEntries(files.map(({ uri, xml }) => [`memo/${uri}`, withDeadLink(xml)])),
      'memo/sample.xml': valid,
    });
    await tab.open('/schemas');
    await tab.page.getByRole('heading', { name: 'Schemas' }).first().waitFor();
    await tab.drop([path.join(folder, 'memo')]);
    await tab.sees('A schema of 3 files');
    await tab.button('Store').click();
    await tab.sees('1 warning on how this schema was read');
    expect(await tab.page.locator('details.notice li').innerText()).toContain('<b>gone is not a catalog');
  });
});
