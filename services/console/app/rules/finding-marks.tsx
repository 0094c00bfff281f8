// Shows findings at their nodes: as a mark on a row of the tree, and in full for the selected node.

import { createContext, type ReactNode, use } from 'react';
import { Violations } from '../widgets/failure.tsx';
import type { Finding } from './findings.ts';

/** Those of the document on screen, violations first. */
export const FindingsContext = createContext<Finding[]>([]);

/** A closed row is marked, less strongly, for the findings inside it. */
export function FindingMark({ nodeId, isOpen }: { nodeId: string; isOpen: boolean }): ReactNode {
  const findings = use(FindingsContext);
  const own = findings.filter(({ element }) => element?.id === nodeId);
  if (own.length > 0) {
    const messages = own.map(({ message }) => message);
    return (
      <span className={`finding clipped ${own[0].severity}`} title={messages.join('\n')}>
        {messages.join(' ')}
      </span>
    );
  }
  const inner = isOpen ? [] : findings.filter(({ element }) => element?.ancestors.some(({ id }) => id === nodeId));
  return inner.length > 0 && <span className={`finding inner ${inner[0].severity}`}>{inner.length} inside</span>;
}

export function NodeFindings({ nodeId }: { nodeId: string }): ReactNode {
  const own = use(FindingsContext).filter(({ element }) => element?.id === nodeId);
  return (['violation', 'warning'] as const).map((severity) => {
    const some = own.filter((finding) => finding.severity === severity);
    return (
      some.length > 0 && (
        <div key={severity} className={severity === 'violation' ? 'notice bad' : 'notice'}>
          <Violations violations={some} />
        </div>
      )
    );
  });
}
