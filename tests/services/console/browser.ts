// The console in real Chromium. Any console error, page error or outside request fails the test that caused it.

import { readFileSync } from 'node:fs';
import { chromium } from 'playwright-core';
import { afterAll, afterEach, beforeAll, beforeEach, expect } from 'vitest';
import { chromiumPath } from '../../support/chromium.ts';

const PATIENCE_MS = 20_000;

export const eventually = (read) => expect.poll(read, { timeout: PATIENCE_MS });

/** A new tab for each test of the enclosing suite. */
export function useTab(server) {
  let browser;
  const tab = {
    page: undefined,
    faults: [],
    open: (address) => tab.page.goto(`${server.url}/#${address}`),
    button: (name) => tab.page.getByRole('button', { name, exact: true }),
    link: (name) => tab.page.getByRole('link', { name, exact: true }),
    field: (name) => tab.page.getByLabel(name, { exact: true }),
    region: (name) => tab.page.getByRole('region', { name, exact: true }),
    row: (hasText) => tab.page.getByRole('treeitem').filter({ hasText }).first(),
    sees: (text) => tab.page.getByText(text).first().waitFor(),

    async choose(button, files) {
      const [chooser] = await Promise.all([tab.page.waitForEvent('filechooser'), tab.button(button).click()]);
      await chooser.setFiles(files);
    },

    /** A drop as the operating system makes it, so that folders are real. */
    async drop(files) {
      const session = await tab.page.context().newCDPSession(tab.page);
      const drag = { x: 600, y: 300, data: { items: [], files, dragOperationsMask: 1 } };
      for (const type of ['dragEnter', 'dragOver']) await session.send('Input.dispatchDragEvent', { type, ...drag });
      await tab.page.locator('.drop-target').waitFor();
      await session.send('Input.dispatchDragEvent', { type: 'drop', ...drag });
    },

    async download(button) {
      const [download] = await Promise.all([tab.page.waitForEvent('download'), tab.button(button).click()]);
      return { name: download.suggestedFilename(), bytes: readFileSync(await download.path()) };
    },
  };

  beforeAll(async () => {
    browser = await chromium.launch({ executablePath: chromiumPath() });
  });
  afterAll(() => browser.close());
  beforeEach(async () => {
    const context = await browser.newContext({ viewport: { width: 1280, height: 800 } });
    const faults = [];
    context.setDefaultTimeout(PATIENCE_MS);
    context.on('request', (request) => {
      if (!/^(?:data|blob):/.test(request.url()) && !request.url().startsWith(`${server.url}/`))
        faults.push(request.url());
    });
    context.on('console', (message) => message.type() === 'error' && faults.push(message.text()));
    context.on('weberror', (failure) => faults.push(failure.error().message));
    Object.assign(tab, { faults, page: await context.newPage() });
  });
  afterEach(async () => {
    const faults = [...tab.faults];
    await tab.page.context().close();
    expect(faults).toEqual([]);
  });
  return tab;
}
