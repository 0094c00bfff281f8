// New segments: from uploads, or from the live documents of other segments.

import { XylemError } from '../errors.ts';
import type { Limits } from '../limits.ts';
import { compareCodePoints } from '../segment/documents.ts';
import { SegmentWriter, type WrittenSegment } from '../segment/segment-writer.ts';
import type { Snapshot } from './snapshot.ts';

export interface Source {
  uri: string;
  /** A string is already decoded, whatever its declaration says. */
  content: string | Uint8Array;
}

export interface ParseRequest {
  id: string;
  sources: Source[];
  inlineElements: string[];
  /** Start an error's message with the document's URI, since it is one of several. */
  namesDocument: boolean;
}

export function parseSources(
  { id, sources, inlineElements, namesDocument }: ParseRequest,
  limits: Limits,
): WrittenSegment {
  const writer = new SegmentWriter(id);
  for (const { uri, content } of sources.toSorted((a, b) => compareCodePoints(a.uri, b.uri))) {
    try {
      writer.parse(uri, content, limits);
    } catch (error) {
      if (!(error instanceof XylemError)) throw error;
      throw new XylemError(error.code, namesDocument ? `${uri}: ${error.message}` : error.message, {
        ...error.details,
        uri,
      });
    }
  }
  return writer.finish(inlineElements);
}

export interface RewriteRequest {
  id: string;
  inputs: string[];
  inlineElements: string[];
}

export function rewriteSegments(snapshot: Snapshot, { id, inputs, inlineElements }: RewriteRequest): WrittenSegment {
  const documents = snapshot.segments
    .filter((live) => inputs.includes(live.entry.id))
    .flatMap((live) => {
      const ordinals = Array.from({ length: live.entry.documentCount }, (_, ordinal) => ordinal).filter((ordinal) =>
        live.isLive(ordinal),
      );
      return ordinals.map((ordinal) => ({ segment: live.segment, ordinal, record: live.document(ordinal) }));
    })
    .sort((a, b) => compareCodePoints(a.record.uri, b.record.uri));
  const writer = new SegmentWriter(id);
  for (const { segment, ordinal, record } of documents) writer.copy(segment, ordinal, record);
  return writer.finish(inlineElements);
}
