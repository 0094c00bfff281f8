import type { ReactNode } from 'react';
import { useWrite } from '../api/cache.ts';
import { request, type Variables } from '../api/client.ts';
import { countOf } from '../format.ts';
import { go } from '../navigation/address.ts';
import { RulesSetting } from '../rules/rules-setting.tsx';
import { useSchemas } from '../schemas/catalogue.ts';
import { announce } from '../widgets/announcements.tsx';
import { ConfirmedButton } from '../widgets/confirmed-button.tsx';
import { useDraft } from '../widgets/drafts.ts';
import { Failure } from '../widgets/failure.tsx';
import { Form, TextField } from '../widgets/form.tsx';
import { Icon } from '../widgets/icon.tsx';
import { type Collection, PUT_COLLECTION } from './catalogue.ts';

const DELETE = 'mutation ($name: String!) { deleteCollection(name: $name) }';

const namesIn = (text: string): string[] => text.match(/[^\s,]+/g) ?? [];

export function SettingsView({ collection }: { collection: Collection }): ReactNode {
  const { name, documentCount } = collection;
  const schemas = useSchemas().data?.schemas.filter(({ language }) => language !== 'SCHEMATRON') ?? [];
  const [schema, setSchema] = useDraft(collection.schema?.name ?? '');
  const [inline, setInline] = useDraft(collection.inlineElements.join(' '));
  const [ignored, setIgnored] = useDraft(collection.ignoredElements.join(' '));
  const [language, setLanguage] = useDraft(collection.language ?? '');
  const save = async (settings: Variables): Promise<void> => {
    await request(PUT_COLLECTION, { name, ...settings });
    announce('The setting is saved.');
  };
  const [binding, indexing] = [useWrite(save), useWrite(save)];
  return (
    <div className="stack readable">
      <Form className="card stack" onSubmit={() => binding.mutate({ schema: schema || null })}>
        <h2>Schema</h2>
        <p>
          Every document must then be valid, including those already here. Add an XSD or a DTD under{' '}
          <a href="#/schemas">Schemas</a>.
        </p>
        <div className="actions">
          <select aria-label="Schema" value={schema} onChange={(event) => setSchema(event.target.value)}>
            <option value="">No schema</option>
            {schemas.map((option) => (
              <option key={option.name} value={option.name}>
                {option.name}
              </option>
            ))}
          </select>
          <button type="submit" disabled={binding.isPending || schema === (collection.schema?.name ?? '')}>
            {binding.isPending ? 'Checking the documents…' : schema || !collection.schema ? 'Bind' : 'Unbind'}
          </button>
        </div>
        {schemas.some((bound) => bound.name === collection.schema?.name && bound.language === 'DTD') && (
          <label>
            <input
              type="checkbox"
              checked={collection.strictDtd}
              disabled={binding.isPending}
              onChange={(event) => binding.mutate({ strictDtd: event.target.checked })}
            />{' '}
            Hold documents to the DTD alone, whatever their DOCTYPE declares
          </label>
        )}
        <Failure error={binding.error} />
      </Form>
      <RulesSetting collection={collection} />
      <Form
        className="card stack"
        onSubmit={() =>
          indexing.mutate({
            inlineElements: namesIn(inline),
            ignoredElements: namesIn(ignored),
            language: language.trim() || null,
          })
        }
      >
        <h2>Search</h2>
        <p>
          A tag ends a word, except those of inline elements. The text of ignored elements is left out. A change to
          either list indexes the collection again. With a language, a word also finds its other forms.
        </p>
        <TextField label="Inline elements" placeholder="b i sub sup" value={inline} onChange={setInline} />
        <TextField label="Ignored elements" placeholder="note fw" value={ignored} onChange={setIgnored} />
        <TextField label="Language" placeholder="en" value={language} onChange={setLanguage} />
        <div className="actions">
          <button type="submit" disabled={indexing.isPending}>
            {indexing.isPending ? 'Indexing…' : 'Save'}
          </button>
        </div>
        <Failure error={indexing.error} />
      </Form>
      <div className="actions">
        <ConfirmedButton
          verb="Delete"
          subject={name}
          consequence={`This deletes ${countOf(documentCount, 'document')} with all history, and cannot be undone.`}
          write={() => request(DELETE, { name }).then(() => go('#/'))}
        >
          <Icon name="trash" /> Delete this collection
        </ConfirmedButton>
      </div>
    </div>
  );
}
