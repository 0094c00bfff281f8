import type { TreeNode } from '../tree/nodes.ts';

export type Action =
  | { type: 'text' | 'insert' | 'rename' | 'replace' | 'move' | 'delete' | 'newAttribute' }
  | { type: 'attribute' | 'deleteAttribute'; name: string };

export function actionForKey(key: string, { kind, children }: TreeNode): Action | undefined {
  if (kind === 'RANGE') return undefined;
  if (key === 'Enter' || key === 'e') return { type: children.count > 0 ? 'replace' : 'text' };
  if (key === 'i') return { type: 'insert' };
  if (key === 'Delete') return { type: 'delete' };
  if (kind !== 'ELEMENT') return undefined;
  if (key === 'a') return { type: 'newAttribute' };
  return key === 'F2' ? { type: 'rename' } : undefined;
}
