import { type ReactNode, useState } from 'react';
import { useLive } from '../api/cache.ts';
import type { Operation } from '../api/client.ts';
import { countOf, shorten } from '../format.ts';
import { linkWith, replaceAddress, useAddress } from '../navigation/address.ts';
import { Empty } from '../widgets/empty.tsx';
import { Waiting } from '../widgets/failure.tsx';
import { Icon } from '../widgets/icon.tsx';
import { ELEMENT_FIELDS, placeOfChild, type SchemaElement, type SchemaType, type TypePlace, useType } from './types.ts';

const SHOWN = 100;
const CONTENT = { EMPTY: 'Empty', SIMPLE: 'A value', ELEMENTS: 'Elements', MIXED: 'Text' };
const ELEMENTS: Operation<{ schema: { elements: SchemaElement[] } | null }> =
  `query ($schema: String!) { schema(name: $schema) { elements { ${ELEMENT_FIELDS} } } }`;

export function ElementsView({ schema }: { schema: string }): ReactNode {
  const filter = useAddress().parameters.get('name') ?? '';
  const query = useLive(ELEMENTS, { schema });
  const all = query.data?.schema?.elements;
  if (!all) return <Waiting for={query} />;
  const elements = all.filter(({ name }) => name?.toLowerCase().includes(filter.toLowerCase()));
  return (
    <>
      <div className="spread">
        <input
          type="search"
          className="filter"
          aria-label="Find an element"
          placeholder="Find an element…"
          value={filter}
          onChange={(event) => replaceAddress(linkWith({ name: event.target.value }))}
        />
        <small>
          {elements.length > SHOWN && `The first ${SHOWN} of `}
          {countOf(elements.length, 'global element')}
        </small>
      </div>
      {elements.length === 0 ? (
        <Empty icon="search" title="No global element has such a name">
          <p>A local element is found by opening the one that holds it.</p>
        </Empty>
      ) : (
        <div className="card declarations">
          {elements.slice(0, SHOWN).map((element, index) => (
            <Declaration
              key={`${element.name} ${element.namespace}`}
              schema={schema}
              element={element}
              place={{ list: 'elements', start: element, steps: [] }}
              startsOpen={index === 0 && filter === ''}
            />
          ))}
        </div>
      )}
    </>
  );
}

interface DeclarationProps {
  schema: string;
  element: SchemaElement;
  place: TypePlace;
  startsOpen?: boolean;
}

function boundsOf({ minOccurs, maxOccurs }: SchemaElement): string {
  if (typeof minOccurs !== 'number') return '';
  return minOccurs === maxOccurs ? `${minOccurs}` : `${minOccurs}..${maxOccurs ?? '*'}`;
}

function Declaration({ schema, element, place, startsOpen = false }: DeclarationProps): ReactNode {
  const [isOpen, setOpen] = useState(startsOpen);
  const { name, namespace, type, documentation } = element;
  const isBuiltIn = type?.namespace === 'http://www.w3.org/2001/XMLSchema';
  const heading = (
    <>
      <code className="xml-name" title={namespace ?? undefined}>
        {name === '*' ? 'any element' : name}
      </code>
      {boundsOf(element) && <span className="badge">{boundsOf(element)}</span>}
      {type?.name !== name && <code className="faint">{type?.name}</code>}
      <small className="clipped">{shorten(documentation ?? '', 300)}</small>
    </>
  );
  if (!type || isBuiltIn) return <div className="declaration">{heading}</div>;
  return (
    <details
      open={isOpen}
      onToggle={(event) => event.target === event.currentTarget && setOpen(event.currentTarget.open)}
    >
      <summary className="declaration">
        <Icon name="chevron" />
        {heading}
      </summary>
      {isOpen && <TypeBody schema={schema} place={place} />}
    </details>
  );
}

function TypeBody({ schema, place }: { schema: string; place: TypePlace }): ReactNode {
  const query = useType(schema, place);
  const type = query.data;
  if (type === undefined) return <Waiting for={query} />;
  if (type === null) return null;
  return (
    <div className="type-body">
      {type.documentation && <p className="faint">{shorten(type.documentation, 1000)}</p>}
      <p className="faint">{contentOf(type)}</p>
      {type.attributes.map((attribute) => (
        <div key={`${attribute.name} ${attribute.namespace}`} className="declaration">
          <code className="xml-attribute">@{attribute.name}</code>
          <span className="badge">{attribute.required ? 'required' : 'optional'}</span>
          <code className="faint clipped">{attribute.type.enumeration.join(' | ') || attribute.type.name}</code>
          {attribute.fixed !== null && <small>always {attribute.fixed}</small>}
          {attribute.default !== null && <small>by default {attribute.default}</small>}
        </div>
      ))}
      {type.children.map((child, index) => (
        <Declaration key={index} schema={schema} element={child} place={placeOfChild(place, child, index)} />
      ))}
    </div>
  );
}

function contentOf({ content, contentModel, enumeration, base, children }: SchemaType): ReactNode {
  if (enumeration.length > 0) return <code>{shorten(enumeration.join(' | '), 1000)}</code>;
  if (children.length > 0) return <code>{contentModel}</code>;
  return content === 'SIMPLE' && base?.name ? `${CONTENT[content]}, based on ${base.name}` : CONTENT[content];
}
