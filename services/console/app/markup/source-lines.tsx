import { useVirtualizer } from '@tanstack/react-virtual';
import { type ReactNode, useEffect, useMemo, useRef } from 'react';
import { colour } from './highlighted.tsx';
import { tokenise } from './tokens.ts';

const ROW_HEIGHT = 20;
/**
 * Matches one row. Lines wrap after 160 characters, so a document on a single line is as cheap to draw as any other.
 */
const ROW = /([^\r\n]{0,160})(\r\n?|\n)?/uy;
const ROWS_AHEAD = 200;

interface Row {
  from: number;
  to: number;
  /** The line number, or null for a row that continues a wrapped line. */
  line: number | null;
}

function rowsOf(text: string): Row[] {
  const rows: Row[] = [];
  let [from, line, startsLine] = [0, 1, true];
  while (from < text.length) {
    ROW.lastIndex = from;
    const [whole, content, lineEnd] = ROW.exec(text) as RegExpExecArray;
    rows.push({ from, to: from + content.length, line: startsLine ? line++ : null });
    from += whole.length;
    startsLine = lineEnd !== undefined;
  }
  return rows;
}

export function SourceLines({ text, onNearEnd }: { text: string; onNearEnd?: () => void }): ReactNode {
  const scroller = useRef<HTMLElement>(null);
  const [rows, tokens] = useMemo(() => [rowsOf(text), tokenise(text)] as const, [text]);
  const list = useVirtualizer({
    count: rows.length,
    getScrollElement: () => scroller.current,
    estimateSize: () => ROW_HEIGHT,
    overscan: 20,
  });
  const items = list.getVirtualItems();
  const isNearEnd = items.length > 0 && items[items.length - 1].index >= rows.length - ROWS_AHEAD;
  useEffect(() => {
    if (isNearEnd) onNearEnd?.();
  }, [isNearEnd, onNearEnd]);

  return (
    // biome-ignore lint/a11y/noNoninteractiveTabindex: it scrolls by keyboard.
    <section ref={scroller} className="source" aria-label="Source" tabIndex={0}>
      <div style={{ height: list.getTotalSize(), paddingTop: items[0]?.start }}>
        {items.map(({ index }) => (
          <div key={index} className="line" data-line={rows[index].line}>
            {colour(text, tokens, rows[index].from, rows[index].to)}
          </div>
        ))}
      </div>
    </section>
  );
}
