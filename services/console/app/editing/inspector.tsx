import { type ReactNode, useState } from 'react';
import type { StoredDocument } from '../document/stored-document.ts';
import { NodeFindings } from '../rules/finding-marks.tsx';
import { Waiting } from '../widgets/failure.tsx';
import type { Action } from './actions.ts';
import type { Change } from './changes.ts';
import { useDetails } from './details.ts';
import { BatchContext } from './edit-form.tsx';
import { ActionForm } from './forms.tsx';
import { NodeActions, NodeFacts } from './node-summary.tsx';

const KEYS = {
  '↑ ↓': 'Move',
  '→ ←': 'Open and close',
  Enter: 'Edit',
  I: 'Insert',
  A: 'Add an attribute',
  F2: 'Rename',
  Delete: 'Delete',
};

interface InspectorProps {
  stored: StoredDocument;
  nodeId: string | null;
  action: Action | null;
  onAct: (action: Action | null) => void;
}

export function Inspector({ stored, nodeId, action, onAct }: InspectorProps): ReactNode {
  const query = useDetails(nodeId, stored);
  const [kept, setKept] = useState<Change[]>([]);
  const finish = (changes: Change[]): void => {
    setKept(changes);
    onAct(null);
  };
  const node = query.data;
  // While a newly selected node loads, the previous node's details stay visible but cannot be acted on.
  const isCurrent = node?.id === nodeId;

  const content = (): ReactNode => {
    if (nodeId === null) return <Guide />;
    if (node)
      return (
        <>
          <NodeFacts stored={stored} node={node} />
          {!action && <NodeFindings nodeId={node.id} />}
          {action && isCurrent ? (
            <BatchContext value={{ stored, kept, finish }}>
              <ActionForm key={JSON.stringify(action)} action={action} stored={stored} node={node} />
            </BatchContext>
          ) : (
            <NodeActions stored={stored} node={node} onAct={onAct} />
          )}
        </>
      );
    if (!action || !query.isSuccess || query.isPlaceholderData) return <Waiting for={query} />;
    return (
      <div className="notice spread">
        This node was deleted or replaced meanwhile.
        <button type="button" onClick={() => finish(kept)}>
          Close
        </button>
      </div>
    );
  };

  return (
    <aside className="inspector stack" aria-label="Selected node" inert={Boolean(node) && !isCurrent}>
      {kept.length > 0 && (
        <section className="notice" aria-label="Unsaved edits">
          <div className="spread compact">
            <h3>To be saved with the next edit</h3>
            <button type="button" onClick={() => setKept([])}>
              Discard
            </button>
          </div>
          <pre>{kept.map(({ description }) => description).join('\n')}</pre>
        </section>
      )}
      {content()}
    </aside>
  );
}

function Guide(): ReactNode {
  return (
    <>
      <p>Select a node to see and edit it.</p>
      <dl className="wide-only">
        {Object.entries(KEYS).map(([key, meaning]) => (
          <div key={key}>
            <dt>
              <kbd>{key}</kbd>
            </dt>
            <dd className="words">{meaning}</dd>
          </div>
        ))}
      </dl>
    </>
  );
}
