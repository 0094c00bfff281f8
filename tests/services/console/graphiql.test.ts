import { readFileSync } from 'node:fs';
import { chromium } from 'playwright-core';
import { expect, it, onTestFinished, vi } from 'vitest';
import { chromiumPath } from '../../support/chromium.ts';
import { ask, bearer, createKey, send } from '../../support/http.ts';
import { openShop } from '../../support/models.ts';
import { anyStore, useServer } from '../../support/server.ts';

const server = useServer(anyStore);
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
    await page.getByText('StoreAPlay').first().waitFor();

    for (const [, name] of examples.matchAll(/^(?:query|mutation) (\w+)/gm)) {
      const reply = page.waitForResponse((response) => response.request().postDataJSON()?.operationName === name);
      await page.locator('.graphiql-execute-button').click();
      await page.getByRole('menuitem', { name }).click();
      expect(Object.keys(await (await reply).json()), name).toEqual(['data']);
      if (name === 'SceneTitles') await page.locator('.result-window').getByText('"11211111"').first().waitFor();
    }
    expect(faults).toEqual([]);
  } finally {
    await browser.close();
  }
});

async function openPage() {
  const browser = await chromium.launch({ executablePath: chromiumPath() });
  onTestFinished(() => browser.close());
  return browser.newPage({ viewport: { width: 1280, height: 800 } });
}

it.skipIf(!chromiumPath())('runs no script of a stored document', async () => {
  const script = '<script>sessionStorage.setItem("ran", "yes"); document.documentElement.id = "ran"</script>';
  await server.put('c', {
    'a.svg': `<svg xmlns="http://www.w3.org/2000/svg">${script}</svg>`,
    'a.html': `<html xmlns="http://www.w3.org/1999/xhtml">${script}</html>`,
  });
  const page = await openPage();
  for (const uri of ['a.svg', 'a.html']) {
    expect((await page.goto(`${server.url}/collections/c/documents/${uri}`)).status()).toBe(200);
    expect(await page.evaluate(() => [window.origin, document.documentElement.id])).toEqual(['null', '']);
  }
});

it.skipIf(!chromiumPath())('opens each model and each collection on a query of its own that works', async () => {
  await openShop(server);
  const page = await openPage();
  for (const [route, shown] of [
    ['models/shop', '"A-1"'],
    ['collections/catalogue', '"Oak plank"'],
  ]) {
    await page.goto(`${server.url}/${route}/graphql`);
    await page.getByText('totalCount').first().waitFor();
    await page.locator('.graphiql-execute-button').click();
    await page.locator('.result-window').getByText(shown).first().waitFor();
  }
});

it.skipIf(!chromiumPath())('asks for a key, and subscribes with a query from its address', async () => {
  const key = await createKey(server, 'write');
  await vi.waitFor(async () => expect((await ask(server, null, '{ __typename }')).status).toBe(401), 5000);
  const page = await openPage();
  const query = 'subscription ($c: String!) { changes(collection: $c) { uri } }';
  await page.goto(`${server.url}/graphiql?${new URLSearchParams({ query, variables: '{"c":"live"}' })}`);
  const enter = async (text) => {
    await page.getByLabel('API key', { exact: true }).fill(text);
    await page.keyboard.press('Enter');
  };
  await enter('wrong');
  await page.getByText('unknown or has been revoked').first().waitFor();
  await enter(key);
  await page.getByText('"live"').first().waitFor();
  expect(await page.evaluate(() => sessionStorage.getItem('xylem.key'))).toBe(key);

  const opening = vi.spyOn(server.database.feed, 'open');
  await page.locator('.graphiql-execute-button').click();
  await vi.waitFor(() => expect(opening).toHaveResolved(), 30_000);
  await send(server, 'PUT', '/collections/live/documents/news.xml', bearer(key), '<a/>');
  await page.locator('.result-window').getByText('"news.xml"').first().waitFor();
});
