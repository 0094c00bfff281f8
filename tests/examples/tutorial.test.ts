// Follows the tutorial and the README as a reader would, with the commands and results taken from the pages.

import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { readFileSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { chromium } from 'playwright-core';
import { expect, it, onTestFinished } from 'vitest';
import { BINARY, ENV, folderOf, run } from '../services/cli/binary.ts';
import { chromiumPath } from '../support/chromium.ts';
import { freePort } from '../support/mongod.js';
import { Client, onEachStore } from '../support/server.ts';
import { examplesOf, runGraphql } from './manual.ts';

/** Starts a command that keeps running, and waits until it prints `readyText`. Gives a function that presses Ctrl+C. */
async function startInTerminal(command, env, readyText) {
  const child = spawn('bash', ['-c', `exec ${command}`], { env: { ...ENV, ...env } });
  const exited = once(child, 'exit');
  const stop = () => child.kill('SIGINT') && exited;
  onTestFinished(stop);
  let output = '';
  await new Promise((resolve, reject) => {
    for (const stream of [child.stdout, child.stderr])
      stream.on('data', (chunk) => {
        output += chunk;
        if (output.includes(readyText)) resolve();
      });
    exited.then(() => reject(new Error(`${command} ended: ${output}`)));
  });
  return stop;
}

/**
 * Runs the examples with free ports and a scratch home folder. Gives the address of the reader's own web page.
 * With `route`, GraphQL goes to the API there, whose GraphiQL the server must name.
 */
async function follow(examples, store, route = '') {
  const [home, port, pagePort] = [folderOf(), await freePort(), await freePort()];
  const env = { HOME: home, XYLEM_PORT: `${port}`, XYLEM_DATA: store.data ?? '', MONGODB_URI: store.mongodb ?? '' };
  const client = Object.assign(new Client(), { url: `http://127.0.0.1:${port}${route}` });
  // npm and npx are left out, because they could rebuild dist/ while other tests are using it.
  const adapted = (code) =>
    code
      .replace(/\b(?:4000|5173)\b/g, (shown) => (shown === '4000' ? port : pagePort))
      .replaceAll('npm start --', 'npx xylem serve')
      .replaceAll('npx xylem', `"${process.execPath}" "${BINARY}"`)
      .replaceAll('npx vite', `"${process.execPath}" node_modules/vite/bin/vite.js`);

  let stopServer;
  for (const example of examples) {
    const { language, code, shown } = example;
    if (language === 'graphql') await runGraphql(client, example);
    else if (language === 'html') writeFileSync(path.join(home, 'bookshelf/index.html'), adapted(code));
    else if (code.startsWith('npm start')) {
      await stopServer?.();
      stopServer = await startInTerminal(adapted(code), env, `GraphiQL: ${client.url}/graphiql`);
    } else if (code.startsWith('npx vite')) await startInTerminal(adapted(code), env, 'Local');
    else {
      const result = await run('bash', ['-ec', adapted(code)], { env });
      expect(result, code).toMatchObject({ status: 0, stdout: shown ?? '' });
    }
  }
  return `http://localhost:${pagePort}/`;
}

onEachStore('a new user', (newStore) => {
  it('gets the result that the README shows', async () => {
    const examples = examplesOf('README.md').filter(({ code }) => code !== 'npm test\n');
    expect(examples.some(({ shown }) => shown)).toBe(true);
    const [, route] = /<http:\/\/127.0.0.1:4000(\S*)\/graphiql>/.exec(readFileSync('README.md', 'utf8'));
    await follow(examples, newStore(), route);
  });

  it('gets the results that the tutorial shows', async ({ skip }) => {
    const examples = examplesOf('docs/tutorial.md');
    const address = await follow(examples, newStore());

    if (!chromiumPath()) skip('the last step needs Chromium');
    const browser = await chromium.launch({ executablePath: chromiumPath() });
    onTestFinished(() => browser.close());
    const page = await browser.newPage();
    await page.goto(address);
    await page.getByLabel('Search').pressSequentially('letters');
    await expect
      .poll(() => page.getByRole('listitem').allTextContents(), { timeout: 30_000 })
      .toEqual(examples.at(-1).shown.trimEnd().split('\n'));
  });
});
