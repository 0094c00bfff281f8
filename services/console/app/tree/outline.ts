// The model behind the tree view: which pages of nodes have been fetched, which nodes are open, and which is selected.

import type { StoredDocument } from '../document/stored-document.ts';
import { Signal } from '../signal.ts';
import {
  type Children,
  fetchPage,
  fetchPositions,
  fetchTop,
  isCutIntoRanges,
  PAGE_SIZE,
  RANGE_SIZE,
  rowCountOf,
  type TreeNode,
} from './nodes.ts';
import { type Branch, isOpen, nodeAt, pageOf, Rows, type Slot } from './rows.ts';

/** A document is first opened level by level, as long as it stays within this many rows. */
const FIRST_ROWS = 40;

export interface OutlineState {
  rows: Rows;
  selected: Slot | null;
  /** A counter that increases whenever the view should scroll to the selected row. */
  jumps: number;
  error: Error | null;
}

const newBranch = (children: Children, parent: Slot | null): Branch => ({
  children,
  parent,
  pages: new Map(),
  open: new Map(),
});

function loadedIn(branch: Branch): { position: number; node: TreeNode }[] {
  return [...branch.pages].flatMap(([page, nodes]) =>
    nodes.map((node, index) => ({ node, position: page * PAGE_SIZE + index })),
  );
}

export class Outline {
  readonly state = new Signal<OutlineState>({ rows: new Rows(null), selected: null, jumps: 0, error: null });
  private top: Branch | null = null;
  private shown: Slot[] = [];
  private readonly loading = new WeakMap<Branch, Map<number, Promise<void>>>();
  /** A queue for `read` and `reveal`, which each take several requests and must not overlap. */
  private work: Promise<void> = Promise.resolve();

  /**
   * Loads a version of the document. Open and selected nodes stay so, and the old rows stay until the new ones are
   * ready.
   */
  read({ root }: StoredDocument): void {
    this.enqueue(async () => {
      const [old, top] = [this.top, newBranch(await fetchTop(root.id), null)];
      // This version has been replaced already. The change feed will trigger a read of the next one.
      if (top.children.count === 0) return;
      // Replacing a document gives its nodes new ids, so they must then be matched by OETID instead.
      const isReplaced = old?.children.contextId !== root.id;
      const heirs = new Map<Branch, (position: number) => Slot>();
      await (old ? this.carryOver(old, top, isReplaced, heirs) : this.openFirstLevels(top));
      let { selected } = this.state.get();
      while (selected && !heirs.has(selected.branch)) selected = selected.branch.parent;
      this.top = top;
      this.publish({ error: null, selected: selected && (heirs.get(selected.branch)?.(selected.position) ?? null) });
    });
  }

  /** Opens an element's ancestors, and selects it. */
  reveal(stored: StoredDocument, oetid: string, onMissing: () => void): void {
    this.enqueue(async () => {
      const positions = await fetchPositions(stored, oetid).catch(() => []);
      let slot: Slot | null = null;
      for (let position of positions) {
        let branch: Branch | null = slot ? this.open(slot) : this.top;
        if (branch && isCutIntoRanges(branch.children)) {
          const range = { branch, position: Math.floor(position / RANGE_SIZE) };
          await this.load(range);
          branch = this.open(range);
          position %= RANGE_SIZE;
        }
        if (!branch) break;
        slot = { branch, position };
        await this.load(slot);
      }
      if (slot) this.select(slot);
      else onMissing();
    });
  }

  /** Records which rows are on the screen, and fetches those that are not loaded yet. */
  show(slots: Slot[]): void {
    this.shown = slots;
    const missing = slots.filter(({ branch, position }) => !this.loading.get(branch)?.has(pageOf(position)));
    for (const slot of missing.filter((_, index) => index === 0 || !isSamePage(missing[index - 1], missing[index])))
      this.load(slot).then(
        () => this.publish({}),
        (error) => this.publish({ error }),
      );
  }

  select(selected: Slot): void {
    this.publish({ selected, jumps: this.state.get().jumps + 1 });
  }

  expand(slot: Slot): void {
    this.open(slot);
    this.publish({});
  }

  collapse(slot: Slot): void {
    slot.branch.open.delete(slot.position);
    const { selected } = this.state.get();
    this.publish(selected && new Rows(this.top).indexOf(selected) < 0 ? { selected: slot } : {});
  }

  toggle(slot: Slot): void {
    if (isOpen(slot)) this.collapse(slot);
    else this.expand(slot);
  }

  private enqueue(task: () => Promise<void>): void {
    this.work = this.work.then(task).catch((error) => this.publish({ error }));
  }

  private publish(news: Partial<OutlineState>): void {
    this.state.set({ ...this.state.get(), ...news, rows: new Rows(this.top) });
  }

  private load({ branch, position }: Slot): Promise<void> {
    const page = pageOf(position);
    const underWay = this.loading.get(branch) ?? new Map<number, Promise<void>>();
    const loading =
      underWay.get(page) ?? fetchPage(branch.children, page).then((nodes) => void branch.pages.set(page, nodes));
    this.loading.set(branch, underWay.set(page, loading));
    return loading;
  }

  private open(slot: Slot): Branch | null {
    const children = nodeAt(slot)?.children;
    if (!children?.count) return null;
    const branch = slot.branch.open.get(slot.position) ?? newBranch(children, slot);
    slot.branch.open.set(slot.position, branch);
    return branch;
  }

  private async openFirstLevels(top: Branch): Promise<void> {
    let rows = 0;
    for (let level = [top]; level.length > 0; ) {
      await Promise.all(level.map((branch) => this.load({ branch, position: 0 })));
      const below = level.flatMap((branch) => loadedIn(branch).map((loaded) => ({ ...loaded, branch })));
      rows += below.length;
      const more = below.reduce((sum, { node }) => sum + node.children.count, 0);
      if (level[0] !== top && rows + more > FIRST_ROWS) return;
      level = below.flatMap(({ branch, position }) => this.open({ branch, position }) ?? []);
    }
  }

  /**
   * Loads the open, visible and selected rows of `old` into `fresh`, and records in `heirs` where each row has moved.
   */
  private async carryOver(
    old: Branch,
    fresh: Branch,
    isReplaced: boolean,
    heirs: Map<Branch, (position: number) => Slot>,
  ): Promise<void> {
    const { selected } = this.state.get();
    const inView = [...this.shown, ...(selected ? [selected] : [])].filter(({ branch }) => branch === old);
    const last = Math.max(0, rowCountOf(fresh.children) - 1);
    const growth = rowCountOf(fresh.children) - rowCountOf(old.children);
    const wanted = [...old.open.keys(), ...inView.map(({ position }) => position)].flatMap((position) =>
      [position, position + growth].map((guess) => Math.max(0, Math.min(guess, last))),
    );
    await Promise.all(wanted.map((position) => this.load({ branch: fresh, position })));

    const identity = (node?: TreeNode): string | undefined => (isReplaced ? (node?.oetid ?? undefined) : node?.id);
    const positions = new Map(loadedIn(fresh).map(({ node, position }) => [identity(node), position]));
    positions.delete(undefined);
    const find = (position: number): number | undefined => positions.get(identity(nodeAt({ branch: old, position })));
    heirs.set(old, (position) => ({ branch: fresh, position: find(position) ?? Math.min(position, last) }));
    await Promise.all(
      [...old.open].map(([before, below]) => {
        const position = find(before);
        const branch = position === undefined ? null : this.open({ branch: fresh, position });
        return branch && this.carryOver(below, branch, isReplaced, heirs);
      }),
    );
    // If the selected element gained children, open it to show them.
    const heir = selected?.branch === old ? find(selected.position) : undefined;
    if (selected && heir !== undefined) {
      const slot = { branch: fresh, position: heir };
      if ((nodeAt(slot)?.children.count ?? 0) > (nodeAt(selected)?.children.count ?? 0)) this.open(slot);
    }
  }
}

const isSamePage = (a: Slot, b: Slot): boolean => a.branch === b.branch && pageOf(a.position) === pageOf(b.position);
