// Saves memory on a huge upload, whose node pages take twice as much as its text. Each page is packed (compressed for
// the store) as soon as it is complete. Later steps read the nodes in order, and keep only a few pages decoded.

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
    // `readArrays` needs the page at the start of its buffer, so a view into a larger one is copied.
    const { buffer } = bytes.byteOffset === 0 ? bytes : new Uint8Array(bytes);
    return readArrays(NODE_PAGE, buffer as ArrayBufferLike as SharedArrayBuffer);
  });
  return nodes;
}
