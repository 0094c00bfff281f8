// The plain fields that say what each block of nodes, text and postings holds.

import { describe, expect, it } from 'vitest';
import { parseSources } from '../../../workers/collection/write/build.ts';
import { describeDelta } from '../../../workers/collection/write/describe-delta.ts';
import { withIndexes } from '../../../workers/segment/writer/build-indexes.ts';
import { withDescriptions } from '../../../workers/segment/writer/describe-blocks.ts';
import { EditedDocument } from '../../support/editing.ts';
import { LIMITS } from '../../support/in-memory.ts';

/** The fields of the blocks of nodes and postings, by the end of their address. */
function descriptionsOf(documents, { isPacked = false } = {}) {
  const sources = Object.entries(documents).map(([uri, content]) => ({ uri, content }));
  const request = { id: 's', sources, inlineElements: [], namesDocument: false };
  const { blocks } = withIndexes(withDescriptions(parseSources(request, LIMITS, undefined, isPacked)));
  const described = blocks.filter(({ address }) => /^s\/(?:nodes|postings)\//.test(address));
  return Object.fromEntries(described.map(({ address, about }) => [address.slice(2), about]));
}

const holding = (descriptions, holds) => Object.values(descriptions).filter((block) => block.holds === holds);
const totalCount = (blocks) => blocks.reduce((sum, { count }) => sum + count, 0);

describe('a segment', () => {
  it('describes every block, however small', () => {
    const first = { uri: 'a.xml', oetid: '11', level: 0, start: 1, end: 8 };
    const last = { uri: 'b.xml', oetid: '11', level: 0, start: 10, end: 11 };
    const allNodes = {
      names: ['/', 'r', '@id', 'a', 'x', 'b', 'text()', 'comment()', 'p:x', 'xmlns:p'],
      nameCount: 10,
      levels: [-1, 0, 1, 2, 3],
      count: 12,
      first,
      last,
    };
    const documents = {
      'a.xml': '<r id="1"><a><x/></a><b><x>t</x></b><!--c--></r>',
      'b.xml': '<p:x xmlns:p="urn:p"/>',
    };
    expect(descriptionsOf(documents)).toEqual({
      'nodes/0': { holds: 'nodes', firstNode: 0, ...allNodes },
      'nodes/text-0': { holds: 'text', firstByte: 0, ...allNodes },
      'postings/0': {
        holds: 'lists',
        names: ['/', 'r', 'a', 'x', 'b', 'p:x', '@id', 'xmlns:p'],
        nameCount: 8,
        levels: [-1, 0, 1, 2],
        count: 10,
        first,
        last,
        listCount: 8,
        lists: [
          { name: '/', level: -1, count: 2 },
          { name: 'r', level: 0, count: 1 },
          { name: 'a', level: 1, count: 1 },
          { name: 'x', level: 2, count: 2 },
          { name: 'b', level: 1, count: 1 },
          { name: 'p:x', level: 0, count: 1 },
          { name: '@id', level: 1, count: 1 },
          { name: 'xmlns:p', level: 1, count: 1 },
        ],
      },
      'postings/1': {
        holds: 'path lists',
        names: ['x'],
        nameCount: 1,
        levels: [2],
        count: 2,
        first: { uri: 'a.xml', oetid: '111111', level: 2, start: 4, end: 4 },
        last: { uri: 'a.xml', oetid: '112111', level: 2, start: 6, end: 7 },
        listCount: 2,
      },
    });
  });

  // Each row is 20 bytes and three nodes, after the three bytes and two nodes of the document and <r>.
  const ROWS = { 'rows.xml': `<r>${'<row n="1">abc</row>'.repeat(10_000)}</r>` };

  it('counts each node once in the node pages, and once in the text pages', () => {
    const blocks = descriptionsOf(ROWS);
    expect(holding(blocks, 'nodes').map(({ count }) => count)).toEqual([8192, 8192, 8192, 5426]);
    expect(blocks['nodes/1']).toMatchObject({ names: ['row', '@n', 'text()'], first: { start: 8192, level: 1 } });
    // Byte 131,072 is in the attribute of row 6,554, so that row's text node is the first to start on the next page.
    expect(holding(blocks, 'text').map(({ count }) => count)).toEqual([19_663, 10_339]);
    expect(blocks['nodes/text-1']).toMatchObject({ firstByte: 131_072, first: { start: 19_664 } });
  });

  it('gives a long list its own name and level, and labels attributes by their region', () => {
    const lists = holding(descriptionsOf(ROWS), 'lists');
    expect(lists.find(({ name }) => name === 'row')).toMatchObject({
      level: 1,
      lists: [{ name: 'row', level: 1, count: 10_000 }],
      first: { oetid: '1111', start: 2, end: 4 },
      // 10,000 is 2bI in base 62.
      last: { oetid: '11~32bI~32bI', start: 29_999, end: 30_001 },
    });
    expect(lists.find(({ name }) => name === '@n').first).toEqual({
      uri: 'rows.xml',
      oetid: null,
      level: 2,
      start: 3,
      end: 3,
    });
  });

  it('is described alike when its node pages are packed', () => {
    expect(descriptionsOf(ROWS, { isPacked: true })).toEqual(descriptionsOf(ROWS));
  });

  it('has no labels for a page of text in which no node starts', () => {
    const pages = holding(descriptionsOf({ 'long.xml': `<r>${'x'.repeat(300_000)}<end/></r>` }), 'text');
    expect(pages.map(({ names }) => names)).toEqual([['/', 'r', 'text()'], [], ['end']]);
    expect(pages[1]).toMatchObject({ count: 0, levels: [], first: null, last: null });
  });

  it('stays small for thousands of names, each of which still leads to its list', () => {
    const names = Array.from({ length: 5000 }, (_, index) => `field${index}`);
    const row = names.map((name) => `<${name}/>`).join('');
    const blocks = descriptionsOf({ 'wide.xml': `<r>${row.repeat(2)}</r>` });
    expect(blocks['nodes/0']).toMatchObject({ nameCount: 5002 });
    expect(blocks['nodes/0'].names).toHaveLength(100);
    const lists = holding(blocks, 'lists');
    expect(lists.flatMap((block) => block.names)).toEqual(['/', 'r', ...names]);
    expect(lists.map((block) => [block.listCount, block.lists?.length])).toEqual([
      [2049, undefined],
      [2048, undefined],
      [905, 905],
    ]);
    expect(totalCount(lists)).toBe(10_002);
  });

  it('has every level of a deep document', () => {
    const { levels, last } = descriptionsOf({ 'deep.xml': '<d>'.repeat(40) + '</d>'.repeat(40) })['nodes/0'];
    expect(levels).toEqual(Array.from({ length: 41 }, (_, index) => index - 1));
    expect(last.oetid).toBe('11'.repeat(40));
  });

  it('cuts a long name short, and leaves no half of a character', () => {
    const name = `${'a'.repeat(199)}\u{10400}b`;
    expect(descriptionsOf({ 'a.xml': `<${name}/>` })['nodes/0'].names[1]).toBe(`${'a'.repeat(199)}\ufffd`);
  });
});

describe('a delta', () => {
  const XML = '<r><a><b/></a><a><b/></a></r>';
  const label = (oetid, level, start, end) => ({ uri: '000001', oetid, level, start, end });
  const insert = (xpath, position, xml) => ({ type: 'insert', target: { xpath }, position, xml });
  function describeLast(...batches) {
    const document = new EditedDocument(XML);
    for (const edits of batches) document.edit(edits);
    return describeDelta(document.view);
  }

  it('gives its new nodes the levels and labels that they have in the document', () => {
    expect(describeLast([insert('/r/a[2]/b', 'AFTER', '<c n="1"><d/></c>')])).toEqual({
      holds: 'delta',
      uri: '000001',
      version: 2,
      names: ['c', '@n', 'd'],
      nameCount: 3,
      levels: [2, 3],
      count: 3,
      first: label('112221', 2, 6, 8),
      last: label('11222111', 3, 8, 8),
    });
  });

  it('covers its whole batch, and none of the edits before', () => {
    const earlier = [insert('/r/a[1]', 'BEFORE', '<old/>')];
    const batch = [insert('/r/a[2]', 'AFTER', '<z/>'), { type: 'rename', target: { xpath: '/r/a[1]' }, name: 'y' }];
    expect(describeLast(earlier, batch)).toMatchObject({
      version: 3,
      names: ['y', 'z'],
      count: 2,
      first: label('1121', 1, 3, 4),
      last: label('1141', 1, 7, 7),
    });
  });

  it('holds no node if it only deletes', () => {
    const described = describeLast([{ type: 'delete', target: { xpath: '/r/a[1]' } }]);
    expect(described).toMatchObject({ names: [], levels: [], count: 0, first: null, last: null });
  });
});
