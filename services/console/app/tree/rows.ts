// The open part of a tree as a flat list of rows. It stores runs of siblings, so its memory use depends on the number
// of open nodes and not on the number of rows.

import { type Children, PAGE_SIZE, rowCountOf, type TreeNode } from './nodes.ts';

/** One node's list of children, with the pages of it that have been fetched. */
export interface Branch {
  children: Children;
  pages: Map<number, TreeNode[]>;
  /** The branches of the children that are open, by the child's position. */
  open: Map<number, Branch>;
  parent: { branch: Branch; position: number } | null;
}

export interface Slot {
  branch: Branch;
  position: number;
}

export type Row = Slot & { depth: number };

export const pageOf = (position: number): number => Math.floor(position / PAGE_SIZE);

export const isOpen = ({ branch, position }: Slot): boolean => branch.open.has(position);

/** The node in a slot, or undefined until its page has been fetched. */
export const nodeAt = ({ branch, position }: Slot): TreeNode | undefined =>
  branch.pages.get(pageOf(position))?.[position % PAGE_SIZE];

export class Rows {
  count = 0;
  private readonly runs: (Row & { firstRow: number })[] = [];

  constructor(top: Branch | null) {
    if (top) this.add(top, 0);
  }

  at(index: number): Row | undefined {
    const run = this.runs.findLast(({ firstRow }) => firstRow <= index);
    if (!run || index >= this.count) return undefined;
    return { branch: run.branch, depth: run.depth, position: run.position + index - run.firstRow };
  }

  /** The row index of a slot, or -1 if it is not shown. */
  indexOf({ branch, position }: Slot): number {
    const run = this.runs.findLast((candidate) => candidate.branch === branch && candidate.position <= position);
    return run ? run.firstRow + position - run.position : -1;
  }

  private add(branch: Branch, depth: number): void {
    let position = 0;
    const runTo = (end: number): void => {
      if (end > position) this.runs.push({ branch, depth, position, firstRow: this.count });
      this.count += end - position;
      position = end;
    };
    for (const [opened, below] of [...branch.open].sort(([a], [b]) => a - b)) {
      runTo(opened + 1);
      this.add(below, depth + 1);
    }
    runTo(rowCountOf(branch.children));
  }
}
