import { memo, type ReactNode } from 'react';
import { FindingMark } from '../rules/finding-marks.tsx';
import { Icon } from '../widgets/icon.tsx';
import { NodeLabel } from './node-label.tsx';
import { rowCountOf } from './nodes.ts';
import type { Outline } from './outline.ts';
import { isOpen, nodeAt, type Rows } from './rows.ts';

export const ROW_HEIGHT = 26;
const INDENT = 18;

interface TreeRowProps {
  id: string;
  outline: Outline;
  rows: Rows;
  index: number;
  isSelected: boolean;
}

/** Memoised: scrolling changes none of its props, so only the rows that come into view are rendered. */
export const TreeRow = memo(({ id, outline, rows, index, isSelected }: TreeRowProps): ReactNode => {
  const row = rows.at(index);
  if (!row) return null;
  const node = nodeAt(row);
  const canOpen = Boolean(node?.children.count);
  return (
    // biome-ignore lint/a11y/useKeyWithClickEvents lint/a11y/useFocusableInteractive: the tree keeps the focus and takes the keys.
    <div
      id={id}
      role="treeitem"
      style={{ top: index * ROW_HEIGHT }}
      aria-level={row.depth + 1}
      aria-posinset={row.position + 1}
      aria-setsize={rowCountOf(row.branch.children)}
      aria-expanded={canOpen ? isOpen(row) : undefined}
      aria-selected={isSelected}
      aria-busy={!node}
      onClick={({ target }) =>
        canOpen && (target as Element).closest('.twisty') ? outline.toggle(row) : outline.select(row)
      }
    >
      <span className="guides" style={{ width: row.depth * INDENT }} />
      <span className="twisty">{canOpen && <Icon name="chevron" />}</span>
      <span className="label clipped">{node && <NodeLabel node={node} />}</span>
      {node?.oetid && <FindingMark nodeId={node.id} isOpen={isOpen(row)} />}
      {node?.oetid && <span className="oetid clipped">{node.oetid}</span>}
    </div>
  );
});
