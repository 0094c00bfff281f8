// The plain fields of a delta's block. They tell of the nodes that the edit wrote, as labelled in the version it made.

import type { EditedSegment } from '../../edit/overlay/edited-segment.ts';
import type { BlockDescription } from '../../segment/format/blocks.ts';
import { NodeSummariser } from '../../segment/writer/node-summary.ts';

/** `version` is the document just after the edit. Its id is that of the delta. */
export function describeDelta(version: EditedSegment): BlockDescription {
  const { uri, version: number } = version.documents.at(0);
  const summariser = new NodeSummariser(version.nodes, version.names.names, () => uri);
  for (const { source, first, start, count, levelShift } of version.layout.pieces) {
    // The small segments inside a delta have ids of the form DELTA-N.
    if (!source.segment.id.startsWith(`${version.id}-`)) continue;
    const { nodes } = source.segment;
    for (let node = first; node < first + count; node++) {
      const name = source.nameIds?.[nodes.name(node)] ?? nodes.name(node);
      summariser.add(nodes.kind(node), name, nodes.level(node) + levelShift, start + node - first);
    }
  }
  return { holds: 'delta', uri, version: number, ...summariser.finish() };
}
