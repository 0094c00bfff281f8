import { type ReactNode, useEffect } from 'react';
import { CollectionPage } from './collections/collection-page.tsx';
import { HomePage } from './collections/home-page.tsx';
import { ModelsPage } from './models/models-page.tsx';
import { useAddress } from './navigation/address.ts';
import { KeyDialog } from './navigation/key-dialog.tsx';
import { Sidebar } from './navigation/sidebar.tsx';
import { SchemaPage } from './schemas/schema-page.tsx';
import { SchemasPage } from './schemas/schemas-page.tsx';
import { DropTarget } from './upload/drop-target.tsx';
import { UploadPanel } from './upload/upload-panel.tsx';
import { Announcements } from './widgets/announcements.tsx';
import { NoSuchPage } from './widgets/empty.tsx';
import { lazyView } from './widgets/lazy-view.tsx';

const ModulesPage = lazyView(async () => (await import('./modules/modules-page.tsx')).ModulesPage);

function pageAt([section, name, ...rest]: string[]): ReactNode {
  if (section === undefined) return <HomePage />;
  if (section === 'collections') return name ? <CollectionPage key={name} name={name} path={rest} /> : <HomePage />;
  if (section === 'schemas') return name ? <SchemaPage key={name} name={name} view={rest[0]} /> : <SchemasPage />;
  if (section === 'models') return <ModelsPage name={name} view={rest[0]} />;
  if (section === 'modules') return <ModulesPage namespace={name} />;
  return <NoSuchPage />;
}

function focusMainBox(event: KeyboardEvent): void {
  const isTyping =
    event.target instanceof Element && event.target.closest('input, textarea, select, dialog, .code-editor');
  if (event.key !== '/' || event.ctrlKey || event.metaKey || isTyping) return;
  event.preventDefault();
  document.querySelector<HTMLElement>('main :is(input[type=search], [role=combobox], .cm-content)')?.focus();
}

export function App(): ReactNode {
  const { segments } = useAddress();
  const title = [
    ...segments
      .slice(1)
      .filter((segment) => segment !== 'documents')
      .reverse(),
    'Xylem',
  ].join(' · ');
  useEffect(() => {
    document.title = title;
  }, [title]);
  useEffect(() => {
    addEventListener('keydown', focusMainBox);
    return () => removeEventListener('keydown', focusMainBox);
  }, []);

  return (
    <>
      <button type="button" className="skip" onClick={() => document.querySelector('main')?.focus()}>
        Skip to the content
      </button>
      <Sidebar />
      <main tabIndex={-1}>{pageAt(segments)}</main>
      <DropTarget />
      <UploadPanel />
      <Announcements />
      <KeyDialog />
    </>
  );
}
