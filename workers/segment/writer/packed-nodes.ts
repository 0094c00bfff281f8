// A huge upload's node pages are twice the size of its text. So each is encoded for the store as soon as it is
// complete, and the later steps, which read the nodes in order, decode a few at a time.

import { readArrays } from '../../nodes/array-block.ts';
import { NODE_PAGE, NodeTable } from '../../nodes/node-table.ts';
import { decodeNow, encodeNow } from '../format/block-codec.ts';
import { bytesBlock } from '../format/blocks.ts';

const PAGES_HELD = 16;

export const packNodePage = (page: SharedArrayBuffer): SharedArrayBuffer => bytesBlock(encodeNow(page));

export function packedNodeTable(pages: SharedArrayBuffer[]): NodeTable {
  let loads = 0;
  const nodes: NodeTable = new NodeTable((index) => {
    if (++loads % PAGES_HELD === 0) nodes.forget();
    const bytes = decodeNow(Buffer.from(pages[index]));
    // Columns are read from the start of a buffer.
    const { buffer } = bytes.byteOffset === 0 ? bytes : new Uint8Array(bytes);
    return readArrays(NODE_PAGE, buffer as ArrayBufferLike as SharedArrayBuffer);
  });
  return nodes;
}
