import type { ReactNode } from 'react';
import { formatNumber } from '../format.ts';
import type { TreeNode } from './nodes.ts';

const ATTRIBUTES_SHOWN = 12;

export function NodeLabel({ node }: { node: TreeNode }): ReactNode {
  const { kind, name, attributes, preview, children } = node;
  if (kind === 'TEXT') return preview;
  if (kind === 'COMMENT') return <span className="xml-comment">{`<!-- ${preview} -->`}</span>;
  if (kind === 'PROCESSING_INSTRUCTION') return <span className="xml-meta">{`<?${name} ${preview}?>`}</span>;
  if (kind === 'RANGE')
    return (
      <span className="faint">
        {formatNumber(children.offset + 1)} to {formatNumber(children.offset + children.count)}
      </span>
    );
  return (
    <>
      <span className="xml-name">{name}</span>
      {attributes.slice(0, ATTRIBUTES_SHOWN).map((attribute) => (
        <span key={attribute.name}>
          {' '}
          <span className="xml-attribute">{attribute.name}</span>
          <span className="xml-punctuation">=</span>
          <span className="xml-value">"{attribute.preview}"</span>
        </span>
      ))}{' '}
      {children.count > 0 ? <small>{formatNumber(children.count)}</small> : <span className="preview">{preview}</span>}
    </>
  );
}
