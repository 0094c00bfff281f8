import { type LiveSegment, locate } from '../collection/snapshot.ts';
import type { Catalogue } from '../collection/snapshot-cache.ts';
import { planFile } from './file-plan.ts';
import { measurePiece, readPiece } from './pieces.ts';
import type { Stretch, TransferTasks } from './task-types.ts';

export function transferTasks(catalogue: Catalogue): TransferTasks {
  const liveAt = ({ commit, segment }: Pick<Stretch, 'commit' | 'segment'>): LiveSegment => {
    const live = catalogue.snapshot(commit).segment(segment);
    if (!live) throw new Error(`the commit ${commit} has no segment ${segment}`);
    return live;
  };
  return {
    planFile: ({ commit, uri }) => {
      const found = locate(catalogue.snapshot(commit).segments, uri);
      return found ? planFile(commit, found) : null;
    },
    planFileAt: (address) => {
      const live = liveAt(address);
      return planFile(address.commit, { live, ordinal: live.segment.documentOf(address.node) });
    },
    readPiece: (stretch) => readPiece(liveAt(stretch).segment.text, stretch),
    measurePiece: (stretch) => measurePiece(liveAt(stretch).segment.text, stretch),
  };
}
