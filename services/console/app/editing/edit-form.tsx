// The frame of every edit: it tries the change as it is typed, and saves only what passes.

import { useQuery } from '@tanstack/react-query';
import { createContext, type ReactNode, use, useEffect, useRef, useState } from 'react';
import { refreshViews, useWrite } from '../api/cache.ts';
import { extensionsOf } from '../api/errors.ts';
import type { StoredDocument } from '../document/stored-document.ts';
import { countOf } from '../format.ts';
import { announce } from '../widgets/announcements.tsx';
import { useSettled } from '../widgets/drafts.ts';
import { Failure, Violations } from '../widgets/failure.tsx';
import { Form } from '../widgets/form.tsx';
import { Icon } from '../widgets/icon.tsx';
import { type Change, save, violationsOf } from './changes.ts';

const TYPING_PAUSE_MS = 200;

export interface Batch {
  stored: StoredDocument;
  /** Changes that wait to be saved together with the next. */
  kept: Change[];
  /** Closes the form, and leaves these changes waiting. */
  finish: (kept: Change[]) => void;
}

export const BatchContext = createContext<Batch | null>(null);

interface EditFormProps {
  title: string;
  /** Null until enough has been filled in. */
  change: Change | null;
  children?: ReactNode;
}

export function EditForm({ title, change, children }: EditFormProps): ReactNode {
  const { stored, kept, finish } = use(BatchContext) as Batch;
  const [firstVersion] = useState(stored.version);
  const changes = change ? [...kept, change] : [];
  const wanted = JSON.stringify(changes);
  const isSettled = useSettled(wanted, TYPING_PAUSE_MS) === wanted;
  const trial = useQuery({
    queryKey: ['trial', stored, wanted],
    queryFn: () => violationsOf(stored, changes),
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
  const violations = trial.data ?? [];
  // Saving need not wait for the trial, because the server makes the same check.
  const canSave = change !== null && !trial.error && violations.length === 0 && !saving.isPending;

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
          {change && trial.isPending && <span className="faint">Checking…</span>}
          {trial.data?.length === 0 && (
            <span className="good">
              <Icon name="check" /> {stored.schema ? `Valid against ${stored.schema.name}` : 'Well-formed'}
            </span>
          )}
          {violations.length > 0 && (
            <div className="notice bad">
              <Violations violations={violations} />
            </div>
          )}
          <Failure error={trial.error ?? (violations.length === 0 ? saving.error : null)} />
        </div>
        <div className="actions">
          {/* A button that is really disabled would drop the focus, and with it the Escape key. */}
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
