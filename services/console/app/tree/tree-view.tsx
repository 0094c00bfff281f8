import { type ReactNode, useEffect, useEffectEvent, useRef, useState } from 'react';
import type { StoredDocument } from '../document/stored-document.ts';
import { type Action, actionForKey } from '../editing/actions.ts';
import { Inspector } from '../editing/inspector.tsx';
import { linkWith, replaceAddress, useAddress } from '../navigation/address.ts';
import { FindingsContext } from '../rules/finding-marks.tsx';
import { useFindings } from '../rules/findings.ts';
import { FindingsBar } from '../rules/findings-bar.tsx';
import { useSignal } from '../signal.ts';
import { announce } from '../widgets/announcements.tsx';
import { Failure } from '../widgets/failure.tsx';
import { Outline } from './outline.ts';
import { nodeAt, type Slot } from './rows.ts';
import { Tree } from './tree.tsx';

/** Browsers limit how often the URL may be replaced, and holding down an arrow key would exceed that. */
const ADDRESS_PAUSE_MS = 250;

function nearestOetid(slot: Slot | null): string | null {
  return slot && (nodeAt(slot)?.oetid ?? nearestOetid(slot.branch.parent));
}

/** Keeps the selected element and the URL's `node` parameter in step, whichever of them changes. */
function useAddressedSelection(outline: Outline, stored: StoredDocument, selectedOetid: string | null): void {
  const addressed = useAddress().parameters.get('node');
  const written = useRef<string | null>(null);
  const reveal = useEffectEvent((oetid: string) =>
    outline.reveal(stored, oetid, () => announce(`This document has no element with the OETID ${oetid}.`)),
  );
  useEffect(() => {
    if (addressed && addressed !== written.current) reveal(addressed);
  }, [addressed]);
  useEffect(() => {
    if (!selectedOetid) return;
    const timer = setTimeout(() => {
      written.current = selectedOetid;
      replaceAddress(linkWith({ node: selectedOetid }));
    }, ADDRESS_PAUSE_MS);
    return () => clearTimeout(timer);
  }, [selectedOetid]);
}

export function TreeView({ stored }: { stored: StoredDocument }): ReactNode {
  const [outline] = useState(() => new Outline());
  const { selected, error } = useSignal(outline.state);
  useEffect(() => outline.read(stored), [outline, stored]);
  useAddressedSelection(outline, stored, nearestOetid(selected));

  const rules = useAddress().parameters.get('rules');
  const findings = useFindings(stored, rules);

  const scroller = useRef<HTMLDivElement>(null);
  const node = selected ? nodeAt(selected) : undefined;
  const nodeId = node && node.kind !== 'RANGE' ? node.id : null;
  const [editing, setEditing] = useState<{ nodeId: string; action: Action } | null>(null);
  const act = (action: Action | null): void => {
    setEditing(action && nodeId ? { nodeId, action } : null);
    if (!action) scroller.current?.focus({ preventScroll: true });
  };
  const onCommand = (key: string): boolean => {
    const action = node && actionForKey(key, node);
    if (action) act(action);
    return action !== undefined;
  };

  return (
    <FindingsContext value={findings.data ?? []}>
      <FindingsBar
        findings={findings}
        rules={rules}
        onShow={(oetid) => outline.reveal(stored, oetid, () => announce('That element is gone.'))}
      />
      <Failure error={error}>
        <button type="button" onClick={() => outline.read(stored)}>
          Try again
        </button>
      </Failure>
      <div className="tree-view">
        <Tree outline={outline} scroller={scroller} onCommand={onCommand} />
        {/* The inspector stays on the node being edited, so that a click or a remote change loses no typing. */}
        <Inspector stored={stored} nodeId={editing?.nodeId ?? nodeId} action={editing?.action ?? null} onAct={act} />
      </div>
    </FindingsContext>
  );
}
