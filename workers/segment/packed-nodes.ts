// A huge upload's node pages are twice the size of its text. The dictionaries read them once and in order, so they are
// given a compressed copy, and the pages themselves are freed as soon as they are stored.

import { promisify } from 'node:util';
import { brotliCompress, brotliDecompressSync, constants } from 'node:zlib';
import { readColumns } from '../labels/columns.ts';
import { NODE_PAGE, NodeTable } from '../labels/node-table.ts';
import { bytesBlock } from './blocks.ts';

const PAGES_HELD = 8;
/** More than a page without stored values. */
const CHUNK_BYTES = 256 << 10;

const compress = promisify(brotliCompress);

export async function packNodePage(page: SharedArrayBuffer): Promise<SharedArrayBuffer> {
  return bytesBlock(
    await compress(Buffer.from(page), { chunkSize: CHUNK_BYTES, params: { [constants.BROTLI_PARAM_QUALITY]: 1 } }),
  );
}

export function packedNodeTable(pages: SharedArrayBuffer[]): NodeTable {
  let loads = 0;
  const nodes: NodeTable = new NodeTable((index) => {
    if (++loads % PAGES_HELD === 0) nodes.forget();
    const bytes = brotliDecompressSync(Buffer.from(pages[index]), { chunkSize: CHUNK_BYTES });
    // Columns are read from the start of a buffer.
    const { buffer } = bytes.byteOffset === 0 ? bytes : new Uint8Array(bytes);
    return readColumns(NODE_PAGE, buffer as ArrayBufferLike as SharedArrayBuffer);
  });
  return nodes;
}
