import type { ReactNode } from 'react';
import type { StoredDocument } from '../document/stored-document.ts';
import { readablePath, shorten } from '../format.ts';
import { Highlighted } from '../markup/highlighted.tsx';
import { collectionLink } from '../navigation/address.ts';
import { Icon, IconButton } from '../widgets/icon.tsx';
import type { Action } from './actions.ts';
import { type Details, useAllowed } from './details.ts';

const MARKUP_CHARACTERS = 10_000;

interface NodeProps {
  stored: StoredDocument;
  node: Details;
}

export function NodeFacts({ stored: { collection, uri }, node }: NodeProps): ReactNode {
  const facts = { OETID: node.oetid, Type: node.type, Namespace: node.namespace };
  return (
    <>
      <h2>{node.name ?? (node.kind === 'TEXT' ? 'Text' : 'Comment')}</h2>
      <dl>
        <div>
          <dt>Path</dt>
          <dd>
            <a href={collectionLink(collection, 'query', { xpath: node.path, uri })}>{readablePath(node.path)}</a>
          </dd>
        </div>
        {Object.entries(facts).map(
          ([term, value]) =>
            value && (
              <div key={term}>
                <dt>{term}</dt>
                <dd>{value}</dd>
              </div>
            ),
        )}
      </dl>
    </>
  );
}

export function NodeActions({ stored, node, onAct }: NodeProps & { onAct: (action: Action) => void }): ReactNode {
  const allowed = useAllowed(stored, node, 'LAST');
  const isElement = node.kind === 'ELEMENT';
  const [whole] = node.small.nodes;
  const offers = [
    { type: 'text', label: 'Edit text', isOffered: whole && node.hasMarkup === 'false' && allowed?.text !== false },
    { type: 'insert', label: 'Insert', isOffered: true },
    { type: 'replace', label: 'Edit as XML', isOffered: whole && isElement },
    { type: 'rename', label: 'Rename', isOffered: node.name },
    { type: 'move', label: 'Move', isOffered: node.parent && (node.previousSibling ?? node.nextSibling) },
    { type: 'delete', label: 'Delete', isOffered: node.parent || !isElement },
  ] as const;
  const takesAttributes = isElement && allowed?.attributes.length !== 0;
  return (
    <>
      <div className="actions compact">
        {offers.map(
          ({ type, label, isOffered }) =>
            isOffered && (
              <button key={type} type="button" onClick={() => onAct({ type })}>
                {label}
              </button>
            ),
        )}
      </div>
      {(takesAttributes || node.attributes.length > 0) && (
        <section aria-label="Attributes">
          <div className="spread compact">
            <h3>Attributes</h3>
            {takesAttributes && (
              <button type="button" aria-label="Add an attribute" onClick={() => onAct({ type: 'newAttribute' })}>
                <Icon name="plus" /> Add
              </button>
            )}
          </div>
          {node.attributes.map(({ name, text }) => (
            <div key={name} className="attribute">
              <code className="xml-attribute">{name}</code>
              <code className="clipped">{shorten(text, 200)}</code>
              <IconButton icon="pencil" label={`Edit @${name}`} onClick={() => onAct({ type: 'attribute', name })} />
              <IconButton
                icon="trash"
                label={`Delete @${name}`}
                onClick={() => onAct({ type: 'deleteAttribute', name })}
              />
            </div>
          ))}
        </section>
      )}
      {whole && <Highlighted xml={shorten(whole.xml, MARKUP_CHARACTERS)} />}
    </>
  );
}
