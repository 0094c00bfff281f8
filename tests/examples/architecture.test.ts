// The tables of docs/architecture.md, against what the program makes of that page's document.

import { readFileSync } from 'node:fs';
import { expect, it } from 'vitest';
import { qualifiedName } from '../../workers/nodes/names.ts';
import { Kind } from '../../workers/nodes/node-table.ts';
import { oetidOf } from '../../workers/nodes/oetid.ts';
import { segmentOf } from '../support/in-memory.ts';
import { tableUnder } from './manual.ts';

const PAGE = 'docs/architecture.md';
const [xml] = /<menu>.*<\/menu>/.exec(readFileSync(PAGE, 'utf8'));
const { manifest, names, nodes, postings, values } = segmentOf(xml);

const nameOf = (kind, name) => `${kind === Kind.Attribute ? '@' : ''}${qualifiedName(names.names[name])}`;

it('shows the labels that the nodes get', () => {
  const positions = Array.from({ length: manifest.nodeCount - 1 }, (_, index) => index + 1);
  expect(tableUnder(PAGE, 'Labels')).toEqual(
    positions.map((node) => [
      nodes.kind(node) === Kind.Text ? `"${values.string(node)}"` : nameOf(nodes.kind(node), nodes.name(node)),
      `${node}–${nodes.end(node)}`,
      `${nodes.level(node)}`,
      nodes.kind(node) === Kind.Element ? oetidOf(nodes, node) : '',
    ]),
  );
});

it('shows the posting lists', () => {
  const rows = postings.lists
    .filter(({ kind }) => kind !== Kind.Document)
    .map((list) => {
      const { starts, ends } = postings.run(list);
      const regions = Array.from(starts, (start, index) => `${start}–${ends[index]}`);
      return [nameOf(list.kind, list.name), `${list.level}`, regions.join(', ')];
    });
  expect(tableUnder(PAGE, 'Posting lists')).toEqual(rows);
});

it('lists the folders in the order that lint enforces', () => {
  const [, layers] = /const LAYERS = \[(.*?)\]/s.exec(readFileSync('scripts/check-layers.js', 'utf8'));
  expect(tableUnder(PAGE, 'Folders').map(([folder]) => folder)).toEqual(layers.match(/(?<=')[\w/.-]+(?=')/g));
});
