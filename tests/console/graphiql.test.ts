import { readFileSync } from 'node:fs';
import { chromium } from 'playwright-core';
import { expect, it } from 'vitest';
import { chromiumPath } from '../support/chromium.ts';
import { scratchPath, useServer } from '../support/server.ts';

const server = useServer(() => ({ data: scratchPath() }));
const examples = readFileSync('services/console/graphiql/examples.graphql', 'utf8');

it.skipIf(!chromiumPath())('opens on examples that work, with no error and no outside request', async () => {
  const browser = await chromium.launch({ executablePath: chromiumPath() });
  try {
    const page = await browser.newPage({ viewport: { width: 1280, height: 900 } });
    const faults = [];
    page.on(
      'request',
      (request) =>
        /^(?:data|blob):/.test(request.url()) || request.url().startsWith(server.url) || faults.push(request.url()),
    );
    page.on('console', (message) => message.type() === 'error' && faults.push(message.text()));
    page.on('pageerror', (error) => faults.push(error.message));
    await page.goto(`${server.url}/graphiql`);
    await page.getByText('StoreAPlay').waitFor();

    for (const [, name] of examples.matchAll(/^(?:query|mutation) (\w+)/gm)) {
      const reply = page.waitForResponse((response) => response.request().postDataJSON()?.operationName === name);
      await page.locator('.graphiql-execute-button').click();
      await page.getByRole('menuitem', { name }).click();
      expect(Object.keys(await (await reply).json()), name).toEqual(['data']);
      if (name === 'SceneTitles') await page.locator('.result-window').getByText('"11211111"').waitFor();
    }
    expect(faults).toEqual([]);
  } finally {
    await browser.close();
  }
});
