// The form around every kind of edit. It checks the change with a dry run as it is typed, and saves only a valid one.

import { useQuery } from '@tanstack/react-query';
import { createContext, type ReactNode, use, useEffect, useRef, useState } from 'react';
import { refreshViews, useWrite } from '../api/cache.ts';
import { extensionsOf } from '../api/errors.ts';
import { useCollections } from '../collections/catalogue.ts';
import type { StoredDocument } from '../document/stored-document.ts';
import { countOf } from '../format.ts';
import { useFindings, withoutKnown } from '../rules/findings.ts';
import { announce } from '../widgets/announcements.tsx';
import { useDebounced } from '../widgets/drafts.ts';
import { Failure, Violations } from '../widgets/failure.tsx';
import { Form } from '../widgets/form.tsx';
import { Icon } from '../widgets/icon.tsx';
import { type Change, save, verdictOn } from './changes.ts';

const TYPING_PAUSE_MS = 200;

export interface Batch {
  stored: StoredDocument;
  /** Earlier changes that are not valid by themselves, and are waiting to be saved together with the next one. */
  kept: Change[];
  /** Closes the form. `kept` becomes the list of waiting changes. */
  finish: (kept: Change[]) => void;
}

export const BatchContext = createContext<Batch | null>(null);

interface EditFormProps {
  title: string;
  /** The change to make, or null until enough of the form has been filled in. */
  change: Change | null;
  children?: ReactNode;
}

export function EditForm({ title, change, children }: EditFormProps): ReactNode {
  const { stored, kept, finish } = use(BatchContext) as Batch;
  const [firstVersion] = useState(stored.version);
  const changes = change ? [...kept, change] : [];
  const wanted = JSON.stringify(changes);
  const isSettled = useDebounced(wanted, TYPING_PAUSE_MS) === wanted;
  const dryRun = useQuery({
    queryKey: ['trial', stored, wanted],
    queryFn: () => verdictOn(stored, changes),
    enabled: change !== null && isSettled,
  });
  const saving = useWrite(async () => {
    try {
      announce(`Saved as version ${await save(stored, changes)}.`);
      finish([]);
    } catch (error) {
      if (extensionsOf(error).code === 'CONFLICT') void refreshViews();
      throw error;
    }
  });
  const violations = dryRun.data?.violations ?? [];
  const known = useFindings(stored, null).data ?? [];
  const newWarnings = withoutKnown(dryRun.data?.warnings ?? [], known);
  const bound = useCollections().data?.collections.find(({ name }) => name === stored.collection)?.rules ?? [];
  const checkedBy = [stored.schema, ...bound].flatMap((schema) => schema?.name ?? []).join(', ');
  // Saving need not wait for the dry run, because the server makes the same check when it saves.
  const canSave = change !== null && !dryRun.error && violations.length === 0 && !saving.isPending;

  const frame = useRef<HTMLElement>(null);
  useEffect(() => {
    const find = (selector: string) => frame.current?.querySelector<HTMLElement>(selector);
    (find('textarea, .field input') ?? find('input:checked, button:enabled'))?.focus();
  }, []);

  return (
    <section ref={frame} aria-label="Edit" onKeyDown={({ key }) => key === 'Escape' && finish(kept)}>
      <Form className="edit-form stack" onSubmit={() => canSave && saving.mutate()}>
        <h3>{title}</h3>
        {children}
        {stored.version !== firstVersion && !saving.isPending && (
          <p className="notice">
            The document has changed meanwhile. This edit will apply to version {stored.version}.
          </p>
        )}
        <div className="verdict" aria-live="polite">
          {change && dryRun.isPending && <span className="faint">Checking…</span>}
          {dryRun.data && violations.length === 0 && (
            <span className="good">
              <Icon name="check" /> {checkedBy ? `Valid against ${checkedBy}` : 'Well-formed'}
            </span>
          )}
          {violations.length > 0 && (
            <div className="notice bad">
              <Violations violations={violations} />
            </div>
          )}
          {violations.length === 0 && newWarnings.length > 0 && (
            <div className="notice">
              <h3>It can be saved, with {countOf(newWarnings.length, 'new warning')}</h3>
              <Violations violations={newWarnings} />
            </div>
          )}
          <Failure error={dryRun.error ?? (violations.length === 0 ? saving.error : null)} />
        </div>
        <div className="actions">
          {/* With `disabled` the button would lose focus, and Escape would stop working. */}
          <button type="submit" className="primary" aria-disabled={!canSave}>
            {kept.length > 0 ? `Save ${countOf(kept.length + 1, 'edit')}` : 'Save'}
          </button>
          <button type="button" onClick={() => finish(kept)}>
            Cancel
          </button>
          {violations.length > 0 && (
            <button type="button" title="Only the end state has to be valid" onClick={() => finish(changes)}>
              Keep, and add an edit
            </button>
          )}
        </div>
      </Form>
    </section>
  );
}
