import type { ReactNode } from 'react';
import { formatNumber } from '../format.ts';
import { type PathNode, pathTo, recordPaths } from '../xpath/path-tree.ts';

const SHOWN = 6;

/** Buttons for the collection's most record-like paths, as suggestions to start from. */
export function Starters({ paths, onPick }: { paths: PathNode; onPick: (node: PathNode) => void }): ReactNode {
  return (
    <div className="chips">
      {recordPaths(paths, SHOWN).map((node) => (
        <button key={pathTo(node)} type="button" onClick={() => onPick(node)}>
          {pathTo(node)} <small>{formatNumber(node.count)}</small>
        </button>
      ))}
    </div>
  );
}
