import type { ReactNode } from 'react';
import { shorten } from '../format.ts';
import { Highlighted } from '../markup/highlighted.tsx';
import { NodeLink } from '../results/node-link.tsx';
import type { Item } from './run-query.ts';

const PREVIEW_CHARACTERS = 3000;
const MARKUP = /^(?:document-node|element|comment|processing-instruction)\(/;

function Value({ item: { type, string, json } }: { item: Item }): ReactNode {
  if (json === undefined) return <p className="faint">This page of results is too large to show its values.</p>;
  if (MARKUP.test(type)) return <Highlighted xml={shorten(json as string, PREVIEW_CHARACTERS)} />;
  if (string === '') return <p className="faint">(an empty string)</p>;
  const text = string ?? (json === null ? type : JSON.stringify(json, null, 2));
  return <pre className="markup">{shorten(text, PREVIEW_CHARACTERS)}</pre>;
}

export function Items({ items }: { items: Item[] }): ReactNode {
  return (
    <ol className="hits">
      {items.map((item, index) => (
        <li key={index}>
          {item.node && <NodeLink collection={item.node.document.collection} node={item.node} />}
          <div className="item">
            <Value item={item} />
            <small>{item.type}</small>
          </div>
        </li>
      ))}
    </ol>
  );
}
