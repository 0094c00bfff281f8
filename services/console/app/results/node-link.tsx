import type { ReactNode } from 'react';
import { readablePath } from '../format.ts';
import { documentLink } from '../navigation/address.ts';

export interface LocatedNode {
  id: string;
  oetid: string | null;
  path: string;
  parent: { oetid: string } | null;
  document: { uri: string };
}

export function NodeLink({ collection, node }: { collection: string; node: LocatedNode }): ReactNode {
  const { uri } = node.document;
  return (
    <div className="node-link">
      <a href={documentLink(collection, uri, undefined, { node: node.oetid ?? node.parent?.oetid })}>
        <strong>{uri}</strong> <code>{readablePath(node.path)}</code>
      </a>
      {node.oetid && (
        <span className="oetid" title="OETID">
          {node.oetid}
        </span>
      )}
    </div>
  );
}
