// The forms for each kind of edit. The one for inserting is in `insert-form.tsx`.

import { type ReactNode, useState } from 'react';
import type { StoredDocument } from '../document/stored-document.ts';
import { readablePath } from '../format.ts';
import { TextField } from '../widgets/form.tsx';
import type { Action } from './actions.ts';
import type { Change } from './changes.ts';
import { AllowedNames, RadioGroup } from './choices.tsx';
import { type AllowedName, type Details, useAllowed } from './details.ts';
import { EditForm } from './edit-form.tsx';
import { InsertForm } from './insert-form.tsx';

interface FormProps {
  stored: StoredDocument;
  node: Details;
}

export function ActionForm({ action, stored, node }: FormProps & { action: Action }): ReactNode {
  const target = { id: node.id };
  const path = readablePath(node.path);
  const [whole] = node.small.nodes;
  switch (action.type) {
    case 'insert':
      return <InsertForm stored={stored} node={node} />;
    case 'newAttribute':
      return <NewAttributeForm stored={stored} node={node} />;
    case 'move':
      return <MoveForm node={node} />;
    case 'delete':
      return <EditForm title="Delete this node" change={{ description: `Delete ${path}`, edit: { delete: target } }} />;
    case 'rename':
      return (
        <ValueForm
          title="Rename"
          label="Name"
          initial={node.name ?? ''}
          toChange={(name) => ({ description: `Rename ${path} to ${name}`, edit: { rename: { target, name } } })}
        />
      );
    case 'text':
    case 'replace':
      if (!whole)
        return (
          <EditForm title="Too large to edit as a whole" change={null}>
            <p>Select a node inside it, or insert one.</p>
          </EditForm>
        );
      return action.type === 'text' ? (
        <ValueForm
          title="Edit the text"
          label="Text"
          rows={4}
          initial={whole.text}
          toChange={(value) => ({ description: `Set the text of ${path}`, edit: { setValue: { target, value } } })}
        />
      ) : (
        <ValueForm
          title="Edit as XML"
          label="XML"
          rows={12}
          initial={whole.xml}
          toChange={(xml) => ({ description: `Replace ${path}`, edit: { replace: { target, xml } } })}
        />
      );
    case 'attribute':
    case 'deleteAttribute': {
      const { name } = action;
      const attribute = node.attributes.find((candidate) => candidate.name === name);
      return action.type === 'attribute' ? (
        <ValueForm
          title={`Edit @${name}`}
          label="Value"
          // Use a text area for a value with line ends, which a one-line field would drop.
          rows={/[\r\n]/.test(attribute?.text ?? '') ? 4 : undefined}
          initial={attribute?.text ?? ''}
          toChange={(value) => ({
            description: `Set ${path}/@${name}`,
            edit: { setAttribute: { target, name, value } },
          })}
        />
      ) : (
        <EditForm
          title={`Delete @${name}`}
          change={attribute ? { description: `Delete ${path}/@${name}`, edit: { delete: { id: attribute.id } } } : null}
        />
      );
    }
  }
}

interface ValueFormProps {
  title: string;
  label: string;
  rows?: number;
  initial: string;
  toChange: (value: string) => Change;
}

function ValueForm({ title, label, rows, initial, toChange }: ValueFormProps): ReactNode {
  const [typed, setTyped] = useState<string | null>(null);
  return (
    <EditForm title={title} change={typed === null || typed === initial ? null : toChange(typed)}>
      <TextField label={label} rows={rows} value={typed ?? initial} onChange={setTyped} />
    </EditForm>
  );
}

function NewAttributeForm({ stored, node }: FormProps): ReactNode {
  const allowed = useAllowed(stored, node, 'LAST');
  const [{ name, namespace }, setName] = useState<AllowedName>({ name: '', namespace: null });
  const [value, setValue] = useState('');
  // An attribute needs a prefix to be in a namespace. The server declares the prefix that we bind in `namespaces`.
  const needsPrefix = namespace !== null && !name.includes(':');
  const change = {
    description: `Set ${readablePath(node.path)}/@${name}`,
    edit: { setAttribute: { target: { id: node.id }, name: needsPrefix ? `ns:${name}` : name.trim(), value } },
    namespaces: needsPrefix ? [{ prefix: 'ns', uri: namespace }] : [],
  };
  return (
    <EditForm title="Add an attribute" change={name ? change : null}>
      {allowed && (
        <AllowedNames names={allowed.attributes} none="The schema names no more attributes." onPick={setName} />
      )}
      <TextField label="Name" value={name} onChange={(typed) => setName({ name: typed, namespace: null })} />
      <TextField label="Value" value={value} onChange={setValue} />
    </EditForm>
  );
}

function MoveForm({ node }: { node: Details }): ReactNode {
  const { previousSibling, nextSibling } = node;
  const [position, setPosition] = useState<'BEFORE' | 'AFTER'>(previousSibling ? 'BEFORE' : 'AFTER');
  const to = position === 'BEFORE' ? previousSibling : nextSibling;
  const options: [typeof position, string][] = [];
  if (previousSibling) options.push(['BEFORE', `Up, before ${previousSibling.name}`]);
  if (nextSibling) options.push(['AFTER', `Down, after ${nextSibling.name}`]);
  const change = to && {
    description: `Move ${readablePath(node.path)}`,
    edit: { move: { target: { id: node.id }, to: { id: to.id }, position } },
  };
  return (
    <EditForm title="Move" change={change}>
      <RadioGroup label="Where" options={options} value={position} onChange={setPosition} />
    </EditForm>
  );
}
