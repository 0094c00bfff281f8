import { useVirtualizer } from '@tanstack/react-virtual';
import { type KeyboardEvent, type ReactNode, type RefObject, useEffect, useEffectEvent, useId } from 'react';
import { useSignal } from '../signal.ts';
import type { Outline } from './outline.ts';
import { isOpen, nodeAt } from './rows.ts';
import { ROW_HEIGHT, TreeRow } from './tree-row.tsx';

/** Rows are fetched only after this delay, to skip those that are just scrolled past. */
const SETTLE_MS = 30;

interface TreeProps {
  outline: Outline;
  scroller: RefObject<HTMLDivElement | null>;
  /** Called with each key that is not for navigation. Returns whether it handled the key. */
  onCommand: (key: string) => boolean;
}

export function Tree({ outline, scroller, onCommand }: TreeProps): ReactNode {
  const id = useId();
  const { rows, selected, jumps } = useSignal(outline.state);
  const list = useVirtualizer({
    count: rows.count,
    getScrollElement: () => scroller.current,
    estimateSize: () => ROW_HEIGHT,
    overscan: 15,
  });
  const items = list.getVirtualItems();
  const current = selected ? rows.indexOf(selected) : -1;

  const [first, last] = [items[0]?.index ?? 0, items.at(-1)?.index ?? -1];
  useEffect(() => {
    const shown = Array.from({ length: last - first + 1 }, (_, offset) => rows.at(first + offset) ?? []).flat();
    const timer = setTimeout(() => outline.show(shown), SETTLE_MS);
    return () => clearTimeout(timer);
  }, [outline, rows, first, last]);

  const scrollToCurrent = useEffectEvent(() => {
    const { startIndex = 0, endIndex = 0 } = list.range ?? {};
    const isFar = current < startIndex - 1 || current > endIndex + 1;
    if (current >= 0) list.scrollToIndex(current, { align: isFar ? 'center' : 'auto' });
  });
  useEffect(() => {
    if (jumps > 0) scrollToCurrent();
  }, [jumps]);

  const moveTo = (index: number): void => {
    const row = rows.at(Math.max(0, Math.min(index, rows.count - 1)));
    if (row) outline.select(row);
  };
  const onKeyDown = (event: KeyboardEvent<HTMLElement>): void => {
    if (event.ctrlKey || event.metaKey || event.altKey) return;
    const screenful = Math.floor(event.currentTarget.clientHeight / ROW_HEIGHT);
    const moves: Record<string, number | undefined> = {
      ArrowDown: current + 1,
      ArrowUp: current - 1,
      PageDown: current + screenful,
      PageUp: current - screenful,
      Home: 0,
      End: rows.count,
    };
    const { key } = event;
    const target = moves[key];
    if (target !== undefined) moveTo(target);
    else if (!selected) return;
    else if (key === 'ArrowRight' && isOpen(selected)) moveTo(current + 1);
    else if (key === 'ArrowRight') outline.expand(selected);
    else if (key === 'ArrowLeft' && isOpen(selected)) outline.collapse(selected);
    else if (key === 'ArrowLeft') outline.select(selected.branch.parent ?? selected);
    else if (key === ' ') outline.toggle(selected);
    else if (!onCommand(key)) return;
    event.preventDefault();
  };

  return (
    <div
      ref={scroller}
      className="tree"
      role="tree"
      aria-label="Document"
      aria-activedescendant={current >= first && current <= last ? `${id}-${current}` : undefined}
      tabIndex={0}
      onKeyDown={onKeyDown}
      onDoubleClick={({ target }) => {
        if (!selected || !(target as Element).closest('.label')) return;
        if (nodeAt(selected)?.children.count) outline.toggle(selected);
        else onCommand('Enter');
      }}
    >
      <div style={{ height: list.getTotalSize() }}>
        {items.map(({ index }) => (
          <TreeRow
            key={index}
            id={`${id}-${index}`}
            outline={outline}
            rows={rows}
            index={index}
            isSelected={index === current}
          />
        ))}
      </div>
    </div>
  );
}
