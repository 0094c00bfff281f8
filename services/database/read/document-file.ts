// Reads a stored document as the bytes of a file, one piece at a time.

import type { DocumentFile, FilePlan } from '../../../workers/download/document-file.ts';
import type { Engine } from '../runtime/engine.ts';

export interface FileContent {
  /** The size in bytes, or undefined if it could be found only by encoding the whole text. */
  size: number | undefined;
  pieces: AsyncGenerator<Uint8Array>;
}

/** The download as a whole has no time limit, because the receiver sets the pace. Each piece is a short task. */
export async function readDocumentFile(engine: Engine, { plan, fallback }: DocumentFile): Promise<FileContent> {
  const { opening, stretch } = plan;
  const pieces = piecesOf(engine, plan);
  if (!fallback) return { size: stretch.encodeAs ? undefined : storedSize(plan), pieces };
  let total = opening.length;
  for (let from = stretch.from; from < stretch.to; ) {
    const { size, next } = await engine.pool.run('measurePiece', { ...stretch, from });
    if (size === null) return { size: storedSize(fallback), pieces: piecesOf(engine, fallback) };
    total += size;
    from = next;
  }
  return { size: total, pieces };
}

/** The file's size: exact if its text needs no re-encoding, and otherwise an estimate. */
export const storedSize = ({ opening, stretch }: FilePlan): number => opening.length + stretch.to - stretch.from;

async function* piecesOf({ pool }: Engine, { opening, stretch }: FilePlan): AsyncGenerator<Uint8Array> {
  for (let from = stretch.from; from < stretch.to; ) {
    const { bytes, next } = await pool.run('readPiece', { ...stretch, from });
    yield from === stretch.from && opening.length > 0 ? Buffer.concat([opening, bytes]) : bytes;
    from = next;
  }
}
