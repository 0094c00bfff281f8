// The manual's examples run in order, page by page. A `json` block right after one is the data it must give.

import { readdirSync, readFileSync } from 'node:fs';
import { describe, expect, it } from 'vitest';
import { flagOf, SETTINGS } from '../../services/gateway/settings.ts';
import { scratchPath, useServer } from '../support/server.ts';

const EXAMPLE = /```graphql\n(.*?)```(?:\n\n```json\n(.*?)```)?/gs;
const pages = ['querying', 'search', 'documents', 'editing', 'reshaping'].map((name) => `docs/${name}.md`);

describe.each(pages)('%s', (page) => {
  const server = useServer(() => ({ data: scratchPath() }));

  it('has examples that work as shown', async () => {
    const examples = [...readFileSync(page, 'utf8').matchAll(EXAMPLE)];
    expect(examples.length).toBeGreaterThan(0);
    for (const [, query, shown] of examples) {
      const data = await server.data(query);
      if (shown) expect(data, query).toEqual(JSON.parse(shown));
    }
  });
});

it('documents every setting, and links every page from the README', () => {
  const operations = readFileSync('docs/operations.md', 'utf8');
  expect(
    Object.keys(SETTINGS)
      .map(flagOf)
      .filter((flag) => !operations.includes(`\`${flag}\``)),
  ).toEqual([]);
  const names = readdirSync('docs').filter((name) => name.endsWith('.md'));
  expect(names.filter((page) => !readFileSync('README.md', 'utf8').includes(`(docs/${page})`))).toEqual([]);
});
