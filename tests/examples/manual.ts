// Reads the manual's pages, so that their examples and tables can be checked against the program.

import { readFileSync } from 'node:fs';
import { expect } from 'vitest';
import { clientAt } from '../support/models.ts';

/** A page's code blocks in order. A `json` or `text` block is not listed, but is the `shown` result of the one before. */
export function examplesOf(page) {
  const examples = [];
  for (const [, language, code] of readFileSync(page, 'utf8').matchAll(/^```(\w*)\n(.*?)^```$/gms)) {
    if (language === 'json' || language === 'text') examples.at(-1).shown ??= code;
    else examples.push({ language, code });
  }
  return examples;
}

/** The page shows either the whole of the reply's data, or the parts of its `errors` that matter there. */
export async function runGraphql(server, { code, shown }) {
  // An example for a model names its route on its first line.
  const route = /^# \/(\S+)\/graphql\n/.exec(code)?.[1];
  const client = route ? clientAt(server, route) : server;
  const expected = shown && JSON.parse(shown);
  if (expected?.errors) return expect(await client.request(code), code).toMatchObject(expected);
  const data = await client.data(code);
  if (expected) expect(data, code).toEqual(expected);
}

/** The rows of the first table under a heading, without its header and without the backticks around code. */
export function tableUnder(page, heading) {
  const [, section] = readFileSync(page, 'utf8').split(`# ${heading}\n`);
  const [table] = /(?:^\|.*\n)+/m.exec(section);
  const cellsOf = (line) => line.split('|').map((cell) => cell.replaceAll('`', '').trim());
  return table
    .trimEnd()
    .split('\n')
    .slice(2)
    .map((line) => cellsOf(line).slice(1, -1));
}
