// Keeps the manual true: its examples run in order, page by page, and its links, paths and defaults are checked.

import { existsSync, readdirSync, readFileSync } from 'node:fs';
import path from 'node:path';
import { describe, expect, it } from 'vitest';
import { flagOf, SETTINGS } from '../../services/gateway/settings.ts';
import { examplesOf, runGraphql, tableUnder } from '../examples/manual.ts';
import { onEachStore, useServer } from '../support/server.ts';

const WITH_EXAMPLES = [
  'querying',
  'xquery',
  'search',
  'documents',
  'schemas',
  'rules',
  'editing',
  'reshaping',
  'models',
  'architecture',
];
const MANUAL = readdirSync('docs')
  .filter((name) => name.endsWith('.md'))
  .map((name) => `docs/${name}`);
const PAGES = ['README.md', 'examples/README.md', ...MANUAL];

const proseOf = (page) => readFileSync(page, 'utf8').replace(/^```.*?^```$/gms, '');

onEachStore('examples', (newStore) => {
  describe.each(WITH_EXAMPLES.map((name) => `docs/${name}.md`))('%s', (page) => {
    const server = useServer(newStore);

    it('work as shown', async () => {
      const examples = examplesOf(page).filter(({ language }) => language === 'graphql');
      expect(examples.length).toBeGreaterThan(0);
      for (const example of examples) await runGraphql(server, example);
    });
  });
});

it('documents every setting, with its default', () => {
  const UNITS = { MiB: 2 ** 20, GiB: 2 ** 30, s: 1000, minutes: 60_000, days: 86_400_000 };
  const rows = ['Settings', 'Limits'].flatMap((heading) => tableUnder('docs/operations.md', heading));
  const documented = new Map(rows.map(([flag, shown]) => [flag, shown]));
  expect([...documented.keys()].sort()).toEqual(Object.keys(SETTINGS).map(flagOf).sort());
  for (const [name, setting] of Object.entries(SETTINGS)) {
    // The number of workers depends on the machine.
    if (typeof setting.default !== 'number' || name === 'workers') continue;
    const [amount, unit] = documented.get(flagOf(name)).replaceAll(',', '').split(' ');
    expect(amount * (unit ? UNITS[unit] : 1), name).toBe(setting.default);
  }
});

it('links every page from the README', () => {
  expect(MANUAL.filter((page) => !proseOf('README.md').includes(`(${page})`))).toEqual([]);
});

it('links only to files and headings that exist', () => {
  const anchorsOf = (page) =>
    Array.from(proseOf(page).matchAll(/^#+ (.*)/gm), ([, heading]) =>
      heading
        .toLowerCase()
        .replace(/[^\w -]/g, '')
        .replaceAll(' ', '-'),
    );
  const broken = PAGES.flatMap((page) =>
    Array.from(proseOf(page).matchAll(/\]\((?!https?:)([^)#]*)(?:#([^)]*))?\)/g))
      .filter(([, file, anchor]) => {
        const target = file ? path.join(path.dirname(page), file) : page;
        return !existsSync(target) || (anchor && !anchorsOf(target).includes(anchor));
      })
      .map(([link]) => `${page}: ${link}`),
  );
  expect(broken).toEqual([]);
});

it('names only source files that exist', () => {
  const named = PAGES.flatMap(
    (page) => proseOf(page).match(/(?<=`)(?:services|workers|tests|scripts)\/[\w./-]*(?=`)/g) ?? [],
  );
  expect(named.length).toBeGreaterThan(0);
  expect(named.filter((file) => !existsSync(file))).toEqual([]);
});
