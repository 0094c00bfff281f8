// The manual's GraphQL examples run in tests/project/docs.test.ts. This runs the XQuery page's commands.

import { readFileSync } from 'node:fs';
import { expect, it } from 'vitest';
import { REWRITES } from '../../workers/query/plan/rewrites/names.ts';
import { run } from '../services/cli/binary.ts';
import { anyStore, useServer } from '../support/server.ts';
import { examplesOf, runGraphql } from './manual.ts';

const PAGE = 'docs/xquery.md';
const server = useServer(anyStore);

it('gives what the page shows over HTTP', async () => {
  const examples = examplesOf(PAGE);
  await runGraphql(server, examples[0]);
  const { code, shown } = examples.find(({ language }) => language === 'sh');
  const result = await run('bash', ['-ec', code.replaceAll('localhost:4000', server.url)]);
  expect(result).toMatchObject({ status: 0, stdout: shown.trimEnd() });
});

it('lists every rewrite', () => {
  const page = readFileSync(PAGE, 'utf8');
  expect(REWRITES.filter((rewrite) => !page.includes(`| \`${rewrite}\``))).toEqual([]);
});
