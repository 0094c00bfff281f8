// Works out the plain fields of a segment's blocks of nodes, text and postings. `docs/storage.md` lists the fields.
// They follow from the blocks alone, so a restore can work them out for a backup that does not have them.

import { lowerBound } from '../../nodes/binary-search.ts';
import { type Kind, type NodeTable, PAGE_NODES } from '../../nodes/node-table.ts';
import { addressOf, type BlockDescription } from '../format/blocks.ts';
import { DocumentReader } from '../format/documents.ts';
import { pathTableAddress, textAddress } from '../format/manifest.ts';
import { readPathTable, type StoredPathTable } from '../format/path-table.ts';
import type { UnindexedSegment } from '../format/unindexed-segment.ts';
import { type ListEntry, readPostingsBlock } from '../indexes/postings.ts';
import { TEXT_PAGE_BYTES } from '../text/text.ts';
import { nodeTableOf } from './build-indexes.ts';
import { NodeSummariser } from './node-summary.ts';

/** A block with more lists has at most a few nodes in each, so spelling them out would multiply its size. */
const MAX_LISTS_SPELT_OUT = 1000;

type Manifest = UnindexedSegment['manifest'];
type ReadBlock = (address: string) => SharedArrayBuffer;
type Described = [address: string, description: BlockDescription];

/** For a segment that is about to be stored. Those that are not, such as an edit's fragments, skip this step. */
export function withDescriptions(segment: UnindexedSegment): UnindexedSegment {
  const { id, manifest, input, blocks } = segment;
  const data = new Map(blocks.map((block) => [block.address, block.data]));
  const readBlock: ReadBlock = (address) => data.get(address) as SharedArrayBuffer;
  const descriptions = describeBlocks(id, manifest, nodeTableOf(input), readBlock);
  return {
    ...segment,
    blocks: blocks.map((block) => ({ ...block, about: descriptions.get(block.address) ?? block.about })),
    input: { ...input, descriptions },
  };
}

/** The description of each block of nodes, text and postings, by address. */
export function describeBlocks(
  id: string,
  manifest: Manifest,
  nodes: NodeTable,
  readBlock: ReadBlock,
): Map<string, BlockDescription> {
  const documents = new DocumentReader(manifest, (page) => readBlock(addressOf(id, 'documents', page)));
  const uriOf = (node: number): string => {
    // The level table is sorted by kind, so its first list is that of the document nodes.
    const [{ block, offset, count }] = manifest.lists;
    const { ends } = readPostingsBlock(readBlock(addressOf(id, 'postings', block)));
    return documents.at(lowerBound(ends.subarray(offset, offset + count), node)).uri;
  };
  const summariser = new NodeSummariser(nodes, manifest.names, uriOf);
  return new Map([
    ...describePages(id, manifest, nodes, summariser),
    ...describePostings(id, manifest.lists, readBlock, summariser),
  ]);
}

/**
 * A page of text is described by the nodes whose markup starts in it. Pages of nodes and of text are done in one pass,
 * because a huge upload keeps only its latest few node pages decoded.
 */
function* describePages(
  id: string,
  { nodeCount, textBytes }: Manifest,
  nodes: NodeTable,
  summariser: NodeSummariser,
): Generator<Described> {
  let textPage = 0;
  let firstNodeOfText = 0;
  const endTextPage = (endNode: number): Described => {
    summariser.addRange(firstNodeOfText, endNode);
    firstNodeOfText = endNode;
    const description = { holds: 'text', firstByte: textPage * TEXT_PAGE_BYTES, ...summariser.finish() };
    return [textAddress(id, textPage++), description];
  };

  for (let firstNode = 0; firstNode < nodeCount; firstNode += PAGE_NODES) {
    const textStarts = nodes.pageOf(firstNode).from;
    summariser.addRange(firstNode, firstNode + textStarts.length);
    yield [addressOf(id, 'nodes', firstNode / PAGE_NODES), { holds: 'nodes', firstNode, ...summariser.finish() }];
    const nextTextPage = (): number => (textPage + 1) * TEXT_PAGE_BYTES;
    while (textStarts[textStarts.length - 1] >= nextTextPage())
      yield endTextPage(firstNode + lowerBound(textStarts, nextTextPage()));
  }
  while (textPage * TEXT_PAGE_BYTES < textBytes) yield endTextPage(nodeCount);
}

function* describePostings(
  id: string,
  levelTable: ListEntry[],
  readBlock: ReadBlock,
  summariser: NodeSummariser,
): Generator<Described> {
  const addLists = (address: string, lists: ListEntry[]): void => {
    const { starts } = readPostingsBlock(readBlock(address));
    for (const { kind, name, level, offset, count } of lists)
      summariser.add(kind, name, level, starts[offset], starts[offset + count - 1], count);
  };

  const listsByBlock = byBlock(levelTable);
  for (const [block, entries] of listsByBlock) {
    const address = addressOf(id, 'postings', block);
    addLists(address, entries);
    // Every name is listed, so that a search by name finds every block.
    const summary = summariser.finish(Number.POSITIVE_INFINITY);
    const lists =
      entries.length > MAX_LISTS_SPELT_OUT
        ? undefined
        : entries.map(({ kind, name, level, count }) => ({ name: summariser.nameOf(kind, name), level, count }));
    // Stored format 1 has `name` and `level` on a block that holds one list, and MongoDB has an index on them.
    const onlyList = lists?.length === 1 && { name: lists[0].name, level: lists[0].level };
    yield [address, { holds: 'lists', ...onlyList, ...summary, listCount: entries.length, ...(lists && { lists }) }];
  }

  const paths = readPathTable(readBlock(pathTableAddress(id)));
  for (const [block, entries] of byBlock(pathListsOutside(paths, listsByBlock))) {
    const address = addressOf(id, 'postings', block);
    addLists(address, entries);
    yield [address, { holds: 'path lists', ...summariser.finish(), listCount: entries.length }];
  }
}

/** The lists of single paths. A path that is the only one to end in its name and level has none of its own. */
function pathListsOutside(paths: StoredPathTable, levelTableBlocks: Map<number, unknown>): ListEntry[] {
  const { kind, name, level, count, block, offset } = paths;
  const lists: ListEntry[] = [];
  for (let path = 0; path < block.length; path++) {
    if (block[path] < 0 || levelTableBlocks.has(block[path])) continue;
    lists.push({
      kind: kind[path] as Kind,
      name: name[path],
      level: level[path],
      count: count[path],
      block: block[path],
      offset: offset[path],
    });
  }
  return lists;
}

function byBlock(lists: ListEntry[]): Map<number, ListEntry[]> {
  const groups = new Map<number, ListEntry[]>();
  for (const list of lists) if (!groups.get(list.block)?.push(list)) groups.set(list.block, [list]);
  return groups;
}
