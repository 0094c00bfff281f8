import { type ReactNode, useRef } from 'react';
import { refreshViews, useWrite } from '../api/cache.ts';
import { go } from '../navigation/address.ts';
import { announce } from '../widgets/announcements.tsx';
import { Failure } from '../widgets/failure.tsx';
import { Form } from '../widgets/form.tsx';

interface SourceFormProps {
  what: 'module' | 'model';
  source: string;
  /** What the editor started from. Unless `isNew`, that is what is stored. */
  original: string;
  isNew: boolean;
  /** Says that another has the same name, if saving would replace it. */
  replaces?: string;
  onDiscard: () => void;
  /** Stores the source, and gives the link to its page. */
  save: () => Promise<string>;
  status: ReactNode;
  fields?: ReactNode;
  /** The editor. */
  children: ReactNode;
}

/** An editor that fills the page, with the buttons that store its text. */
export function SourceForm(props: SourceFormProps): ReactNode {
  const { what, source, original, isNew, replaces, onDiscard, save, status, fields, children } = props;
  const latest = useRef(source);
  latest.current = source;
  const saving = useWrite(async (sent: string) => {
    const link = await save();
    await refreshViews();
    // Whatever has been typed since is still to be saved.
    if (latest.current === sent) onDiscard();
    go(link);
    announce(`The ${what} is saved.`);
  });
  const canSave = (isNew || source !== original) && !saving.isPending;
  return (
    <Form className="source-form" onSubmit={() => canSave && saving.mutate(source)}>
      {children}
      {status}
      {replaces && <p className="notice">{replaces} This would replace it.</p>}
      {saving.variables === source && <Failure error={saving.error} />}
      <div className="actions">
        {fields}
        <button type="submit" className="primary" disabled={!canSave}>
          {replaces ? 'Replace' : 'Save'}
        </button>
        {source !== original && (
          <button type="button" onClick={onDiscard}>
            Discard changes
          </button>
        )}
      </div>
    </Form>
  );
}
