import { type ReactNode, useMemo, useState } from 'react';
import { request } from '../api/client.ts';
import type { Reply } from '../api/errors.ts';
import { CodeEditor } from '../code/code-editor.tsx';
import { FaultLine } from '../code/fault-line.tsx';
import { type Mark, marksOfError } from '../code/marks.ts';
import { SourceForm } from '../code/source-form.tsx';
import { useUnsavedText } from '../code/unsaved-text.ts';
import { useCheck } from '../code/use-check.ts';
import { modelLink } from '../navigation/address.ts';
import { SAMPLE, useModels } from './catalogue.ts';
import { MODEL_LANGUAGE } from './model-language.ts';
import { ROOT_FIELDS, type RootFields } from './outline.ts';
import { Sample } from './sample.tsx';

const PUT = 'mutation ($name: String!, $source: String!) { putModel(name: $name, source: $source) { name } }';

interface ModelEditorProps {
  /** That of the stored model, or for a new one that of the collection whose draft it starts from. */
  name: string;
  original: string;
  isNew: boolean;
}

export function ModelEditor({ name, original, isNew }: ModelEditorProps): ReactNode {
  const [source, setSource] = useUnsavedText(`${isNew ? 'draft' : 'model'} ${name}`, original);
  const [savedAs, setSavedAs] = useState(name);
  const [cursor, setCursor] = useState<Mark>();
  const isTaken = useModels().data?.models.some((model) => model.name === savedAs);
  const checked = useCheck<{ sampleModel: Reply<RootFields> }>(SAMPLE, source, { query: ROOT_FIELDS });
  const marked = useMemo(() => checked && { text: checked.text, marks: marksOfError(checked.error) }, [checked]);

  // The sample stays while the text has an error, as it mostly has in the middle of a change.
  const [accepted, setAccepted] = useState<{ source: string; roots: RootFields }>();
  const roots = checked?.data?.sampleModel.data;
  if (roots && checked.text !== accepted?.source) setAccepted({ source: checked.text, roots });

  return (
    <div className="beside-sample">
      <SourceForm
        what="model"
        source={source}
        original={original}
        isNew={isNew}
        replaces={isNew && isTaken ? `There is already a model named ${savedAs}.` : undefined}
        onDiscard={() => setSource(null)}
        save={() => request(PUT, { name: savedAs, source }).then(() => modelLink(savedAs, 'edit'))}
        status={<FaultLine error={checked?.text === source ? checked.error : null} onShow={setCursor} />}
        fields={
          isNew && (
            <label>
              Name <input required value={savedAs} onChange={(event) => setSavedAs(event.target.value)} />
            </label>
          )
        }
      >
        <CodeEditor
          label="Model"
          language={MODEL_LANGUAGE}
          value={source}
          onChange={setSource}
          marked={marked}
          cursor={cursor}
        />
      </SourceForm>
      {accepted ? (
        <Sample {...accepted} isOutdated={accepted.source !== checked?.text} />
      ) : (
        <p className="sample card faint">
          {checked ? 'A sample appears here once the model has no errors.' : 'Loading…'}
        </p>
      )}
    </div>
  );
}
