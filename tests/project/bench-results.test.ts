import { readFileSync } from 'node:fs';
import { expect, it, vi } from 'vitest';
import { reportNote, reportTable, saveSection } from '../../bench/results.js';
import { scratchPath } from '../support/server.ts';

it('replaces only the sections of the benchmarks that gave figures', () => {
  vi.spyOn(console, 'log').mockImplementation(() => {});
  const file = scratchPath();
  const save = (name) => saveSection(name, ['first', 'second'], file);
  const measure = (name, time) => {
    reportTable('Loads', ['Work', 'Time'], [['One document', time]]);
    save(name);
  };
  measure('second', 2);
  measure('first', 1);
  measure('first', 3);
  reportNote('Skipped: there is no corpus.');
  save('second');

  const section = (name, time) =>
    `## ${name}\n\n### Loads\n\n| Work         | Time |\n| ------------ | ---- |\n| One document | ${time}    |\n`;
  const text = readFileSync(file, 'utf8');
  expect(text.slice(text.indexOf('## first'))).toBe(`${section('first', 3)}\n${section('second', 2)}`);
  expect(text.match(/^# Benchmark results$/gm)).toHaveLength(1);
});
