import { type ReactNode, useRef, useState } from 'react';
import { flushSync } from 'react-dom';
import type { StoredDocument } from '../document/stored-document.ts';
import { shorten } from '../format.ts';
import { TextField } from '../widgets/form.tsx';
import { AllowedNames, RadioGroup } from './choices.tsx';
import { type AllowedName, type Details, type Position, useAllowed } from './details.ts';
import { EditForm } from './edit-form.tsx';
import { useIndented } from './indentation.ts';

const BESIDE: [Position, string][] = [
  ['BEFORE', 'Before'],
  ['AFTER', 'After'],
];
const INSIDE: [Position, string][] = [
  ['FIRST', 'First inside'],
  ['LAST', 'Last inside'],
];

function startTag({ name, namespace }: AllowedName, defaultNamespace: string | null | undefined): string {
  if (name.includes(':') || (namespace ?? '') === (defaultNamespace ?? '')) return `<${name}>`;
  return `<${name} xmlns="${(namespace ?? '').replace(/[&<"]/g, (character) => `&#${character.charCodeAt(0)};`)}">`;
}

export function InsertForm({ stored, node }: { stored: StoredDocument; node: Details }): ReactNode {
  const isElement = node.kind === 'ELEMENT';
  const isContainer = isElement && (node.hasMarkup === 'true' || !node.parent);
  const [position, setPosition] = useState<Position>(isContainer ? 'LAST' : 'AFTER');
  const [xml, setXml] = useState('');
  const allowed = useAllowed(stored, node, position);
  const field = useRef<HTMLDivElement>(null);

  const start = (name: AllowedName): void => {
    const parent = position === 'FIRST' || position === 'LAST' ? node : node.parent;
    const tag = startTag(name, parent?.defaultNamespace);
    flushSync(() => setXml(`${tag}</${name.name}>`));
    const area = field.current?.querySelector('textarea');
    area?.focus();
    area?.setSelectionRange(tag.length, tag.length);
  };
  const edit = { insert: { target: { id: node.id }, position, xml: useIndented(node.id, position, xml) } };
  return (
    <EditForm title="Insert" change={xml.trim() ? { description: `Insert ${shorten(xml, 40)}`, edit } : null}>
      <RadioGroup
        label="Where"
        options={[...(isElement && !node.parent ? [] : BESIDE), ...(isElement ? INSIDE : [])]}
        value={position}
        onChange={setPosition}
      />
      {allowed && (
        <AllowedNames
          names={allowed.elements}
          none={allowed.text ? 'The schema allows only text here.' : 'The schema allows nothing more here by itself.'}
          onPick={start}
        />
      )}
      <div ref={field}>
        <TextField label="XML" rows={5} placeholder="<name>text</name>" value={xml} onChange={setXml} />
      </div>
    </EditForm>
  );
}
