import type { Catalogue } from '../collection/catalogue.ts';
import { planFile } from './file-plan.ts';
import { measurePiece, readPiece } from './pieces.ts';
import type { Stretch, TransferTasks } from './task-types.ts';

export function transferTasks(catalogue: Catalogue): TransferTasks {
  const textOf = ({ commit, segment }: Stretch) => {
    const live = catalogue.snapshot(commit).segment(segment);
    if (!live) throw new Error(`the commit ${commit} has no segment ${segment}`);
    return live.segment.text;
  };
  return {
    planFile: ({ commit, uri }) => planFile(catalogue.snapshot(commit), uri),
    readPiece: (stretch) => readPiece(textOf(stretch), stretch),
    measurePiece: (stretch) => measurePiece(textOf(stretch), stretch),
  };
}
