import { chromium } from 'playwright-core';
import { createServer } from 'vite';
import { expect, it, onTestFinished, vi } from 'vitest';
import { chromiumPath } from '../support/chromium.ts';
import { scratchPath, useServer } from '../support/server.ts';

const server = useServer(() => ({ data: scratchPath() }));
const recipe = (title) => `<recipe><title>${title}</title></recipe>`;

it.skipIf(!chromiumPath())('the Apollo Client page uploads, pages, and follows changes', async () => {
  await server.put('default', { 'toast.xml': recipe('Toast') });
  vi.stubEnv('XYLEM_URL', server.url);
  const vite = await createServer({
    root: 'examples/apollo-client',
    cacheDir: scratchPath(),
    logLevel: 'silent',
    server: { host: '127.0.0.1', port: 0, watch: null },
  });
  onTestFinished(() => vite.close());
  await vite.listen();
  const browser = await chromium.launch({ executablePath: chromiumPath() });
  onTestFinished(() => browser.close());
  const page = await browser.newPage();
  const errors = [];
  page.on('pageerror', (error) => errors.push(error.message));
  page.on('console', (message) => message.type() === 'error' && errors.push(message.text()));
  const eventually = (read) => expect.poll(read, { timeout: 30_000 });
  const titles = () => page.getByRole('listitem').allTextContents();

  await page.goto(vite.resolvedUrls.local[0]);
  await eventually(titles).toEqual(['Toast']);
  // Nothing tells when a subscription has begun, so changes are made until one is heard.
  await eventually(async () => {
    await server.put('default', { 'toast.xml': recipe('Hot toast') });
    return page.getByRole('status').textContent();
  }).toMatch(/^PUT toast\.xml, version \d+$/);
  await eventually(titles).toEqual(['Hot toast']);

  const files = ['baked-pears', 'leek-soup', 'lentil-stew', 'rosti'].map((name) => `examples/recipes/${name}.xml`);
  await page.getByLabel('Add recipes').setInputFiles(files);
  await eventually(titles).toEqual(['Baked pears', 'Leek and potato soup', 'Red lentil stew']);
  await page
    .getByLabel('Add recipes')
    .setInputFiles({ name: 'bad.xml', mimeType: 'text/xml', buffer: Buffer.from('<a></b>') });
  await eventually(() => page.getByRole('alert').textContent()).toContain('line 1, column 4');

  await page.getByRole('button', { name: 'More' }).click();
  await eventually(async () => (await titles()).slice(3)).toEqual(['Rösti with fried eggs', 'Hot toast']);
  expect(await page.getByRole('button', { name: 'More' }).count()).toBe(0);
  expect(errors).toEqual([]);
});
