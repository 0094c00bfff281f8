// After any edits, everything that can be read equals what a fresh upload of the new text gives.

import { expect, it } from 'vitest';
import { seeded } from '../../../bench/random.js';
import { serialOf } from '../../../workers/edit/markup.ts';
import { Kind } from '../../../workers/nodes/node-table.ts';
import { hasLists } from '../../../workers/segment/indexes/postings.ts';
import { EditedDocument } from '../../support/editing.ts';
import { NAMESPACES, randomDocument } from '../../support/generators/generated-xml.ts';
import { segmentOf } from '../../support/in-memory.ts';

/** Edits must also agree with an upload if notes are left out, and on a segment that the first tokeniser indexed. */
const optionsFor = (seed) => ({
  inlineElements: ['b'],
  ...[{}, { ignoredElements: ['c'] }, {}, {}, { tokeniser: 1 }][seed % 5],
});
const PROLOG =
  '<?xml version="1.0"?>\n<!DOCTYPE a [<!ENTITY t "te&#97;"><!ENTITY m "x<c y=\'1\'/>z"><!ATTLIST c y CDATA "2">]>\n';
const FRAGMENTS = [
  '<a/>',
  '<b>te</b>',
  'a',
  ' ',
  '美',
  '<c>術</c>',
  '\u0301',
  '<!--2--><?go?>',
  '<p:a p:x="2">2<b/></p:a>',
  '&t;',
  '<a break="no"/>',
  "<b>ʻ</b>o'<b>a²</b>-",
  '\u00ad',
  '<a>one <b>tw</b>o <a>a</a><a>te</a> a<b>ʻi</b> <a>美</a>術<a>x</a> <a>y</a><a>z</a>te<b>a</b>ʻa<a>2</a></a>',
  '&m;',
  '\r',
  '\n',
  '',
];
const VALUES = ['', 'no', '2', 'tea', '<&"\'>\r\n', '田'];

function keysOf(terms) {
  const keys = [];
  for (let key = terms.keyFrom(''); key !== undefined; key = terms.keyFrom(`${key}\0`)) keys.push(key);
  return keys;
}

/** Everything that a segment of one document offers, free of its numbering of names. */
function contentOf(segment) {
  const { nodes, names, values, postings, paths, terms, tokenOffsets, manifest } = segment;
  const nameOf = (id) => `{${names.names[id].namespace}}${names.names[id].localName}`;
  const pathOf = (path) =>
    path < 0 ? '' : `${pathOf(paths.parent[path])}/${paths.kind[path]}${nameOf(paths.name[path])}`;
  const all = Array.from({ length: manifest.nodeCount }, (_, node) => node);
  const tokens = (prefix) =>
    terms
      .withPrefix(Buffer.from(prefix))
      .flatMap((list) => [...list])
      .sort((a, b) => a - b);
  const equalTo = ({ kind, name }, value) => {
    if (kind !== Kind.Element && kind !== Kind.Attribute) return [];
    const { certain, possible } = segment.withValue(kind, name, value);
    return [...certain, ...possible.filter((node) => values.string(node) === value)].sort((a, b) => a - b);
  };
  return {
    pathLists: Array.from(paths.count.keys())
      .filter((path) => path > 0 && paths.count[path] > 0 && hasLists(paths.kind[path]))
      .map((path) => {
        const { starts, ends } = segment.postings.run(segment.listOfPath(path));
        return `${pathOf(path)} ${starts} ${ends}`;
      })
      .sort(),
    nodes: all.map((node) =>
      [
        node,
        nodes.tag(node),
        nodes.level(node),
        nameOf(nodes.name(node)),
        nodes.end(node),
        nodes.parent(node),
        nodes.sord(node),
        nodes.ssord(node),
        nodes.from(node),
        nodes.to(node),
        tokenOffsets.before(node),
        nodes.kind(node) > Kind.Element && values.string(node),
      ].join(' '),
    ),
    lists: postings.lists
      .map((list) =>
        JSON.stringify([
          list.kind,
          nameOf(list.name),
          list.level,
          list.count,
          [...postings.run(list).starts],
          [...postings.run(list).ends],
          equalTo(list, '2'),
          equalTo(list, ''),
        ]),
      )
      .sort(),
    paths: [...paths.count].flatMap((count, path) => (count > 0 ? `${pathOf(path)} ${count}` : [])).sort(),
    words: [
      tokens(''),
      tokens('te'),
      tokens('美'),
      ...keysOf(terms).flatMap((key) => {
        const found = terms.get(Buffer.from(key, 'latin1'));
        return found.length > 0 ? `${key} ${found}` : [];
      }),
    ],
  };
}

function randomEdit(random, view) {
  const target = () => ({
    key: view.documents.at(0).key,
    serial: serialOf(view, random.below(view.manifest.nodeCount)),
  });
  const position = random.pick(['BEFORE', 'AFTER', 'FIRST', 'LAST']);
  const xml = random.times(1, 2, () => random.pick(FRAGMENTS)).join('');
  const value = random.pick(VALUES);
  return random.pick([
    { type: 'insert', target: target(), position, xml },
    { type: 'insert', target: target(), position, xml },
    {
      type: 'delete',
      target: random.chance(0.1) ? { xpath: random.pick(['//b//text()', '//@x | //comment()', '//q:d']) } : target(),
    },
    { type: 'replace', target: target(), xml },
    { type: 'setValue', target: target(), value },
    { type: 'setAttribute', target: target(), name: random.pick(['x', 'y', 'break', 'p:x', 'z:x', 'xmlns']), value },
    { type: 'rename', target: target(), name: random.pick(['a', 'b', 'c', 'y', 'q:d', 'z:e']) },
    { type: 'move', target: target(), to: target(), position },
    { type: 'move', target: target(), to: target(), position },
  ]);
}

/** By serial: what no edit but a rename, a new value or a new default namespace may change. */
function identitiesOf(view) {
  const { nodes, names } = view;
  const all = Array.from({ length: view.manifest.nodeCount }, (_, node) => node).filter(
    (node) => nodes.kind(node) === Kind.Element,
  );
  return new Map(
    all.map((node) => [
      serialOf(view, node),
      `${names.names[nodes.name(node)].namespace} ${names.names[nodes.name(node)].localName}`,
    ]),
  );
}

it.each(Array.from({ length: Number(process.env.XYLEM_SEEDS ?? 12) }, (_, seed) => seed))(
  'equals a fresh upload, seed %i',
  (seed) => {
    const random = seeded(seed);
    const document = new EditedDocument(PROLOG + randomDocument(random, seed % 4 === 3 ? 200 : 15), optionsFor(seed));
    let applied = 0;
    for (let round = 0; round < 120; round++) {
      const { view, xml } = document;
      const edits = random.times(1, 2, () => randomEdit(random, view));
      const context = `${xml}\n${JSON.stringify(edits)}`;
      try {
        document.edit(edits, { ...NAMESPACES, z: 'urn:z' });
      } catch (error) {
        if (error.code === 'INVALID_EDIT') continue;
        throw new Error(context, { cause: error });
      }
      applied++;
      expect(contentOf(document.view), context).toEqual(contentOf(segmentOf(document.xml, optionsFor(seed))));
      const serials = Array.from({ length: document.view.manifest.nodeCount }, (_, node) =>
        serialOf(document.view, node),
      );
      expect(new Set(serials).size, context).toBe(serials.length);
      if (edits.every(({ type }) => type === 'insert' || type === 'move')) {
        expect([...identitiesOf(document.view)], context).toEqual(expect.arrayContaining([...identitiesOf(view)]));
      }
      if (random.chance(0.04)) document.compact();
    }
    expect(applied).toBeGreaterThan(5);
  },
);

it('refuses a namespace declaration as a target', () => {
  const document = new EditedDocument('<a><b xmlns="urn:b"/></a>', optionsFor(0));
  const target = { key: document.view.documents.at(0).key, serial: 3 };
  expect(() => document.edit([{ type: 'move', target, to: { xpath: '/a' }, position: 'LAST' }])).toThrow(
    'a namespace node cannot be edited',
  );
});

it('equals a fresh upload when pieces straddle pages', () => {
  const random = seeded(1);
  const document = new EditedDocument(`<r>${'<a x="2">tea <b>for</b> two</a>\n'.repeat(4500)}</r>`, optionsFor(0));
  for (let count = 0; count < 40; count++) {
    const target = { xpath: `/r/*[${1 + random.below(4400)}]` };
    document.edit([
      random.pick([
        { type: 'delete', target },
        { type: 'insert', target, position: 'AFTER', xml: '<c>2</c>' },
        { type: 'rename', target, name: 'b' },
      ]),
    ]);
  }
  document.edit([{ type: 'rename', target: { oetid: '11' }, name: 'root' }]);
  expect(
    JSON.stringify(contentOf(document.view)) === JSON.stringify(contentOf(segmentOf(document.xml, optionsFor(0)))),
  ).toBe(true);
});
