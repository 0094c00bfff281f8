import { type ReactNode, useState } from 'react';
import { useWrite } from '../api/cache.ts';
import { extensionsOf } from '../api/errors.ts';
import { requestWithFiles } from '../api/multipart.ts';
import { countOf } from '../format.ts';
import { go, schemaLink } from '../navigation/address.ts';
import { useDrops } from '../upload/drop-target.tsx';
import { FileFailure } from '../upload/file-failure.tsx';
import type { PickedFile } from '../upload/picked-files.ts';
import { announce } from '../widgets/announcements.tsx';
import { Dialog } from '../widgets/dialog.tsx';
import { TextField } from '../widgets/form.tsx';
import { useSchemas } from './catalogue.ts';
import { schemaFilesAmong } from './schema-files.ts';

const PUT = 'mutation ($name: String!, $sources: [SourceInput!]!) { putSchema(name: $name, files: $sources) { name } }';
const MAIN_NAME = /\.(?:xsd|dtd|sch)$/i;

/**
 * Accepts files dropped on the page as a schema, and provides the dialog that stores it. `name` is the schema to
 * replace.
 */
export function useSchemaUpload(name?: string): { start: (files: PickedFile[]) => void; dialog: ReactNode } {
  const [files, setFiles] = useState<PickedFile[]>([]);
  const start = async (picked: PickedFile[]): Promise<void> => {
    const wanted = await schemaFilesAmong(picked);
    if (wanted.length === 0) announce('No XSD, DTD or Schematron was found.');
    setFiles(wanted);
  };
  useDrops(
    name ? `Drop to replace the schema “${name}”` : 'Drop an XSD, a DTD or Schematron, with the files it refers to',
    start,
  );
  return {
    start,
    dialog: files.length > 0 && <SchemaUpload files={files} given={name} onClose={() => setFiles([])} />,
  };
}

function SchemaUpload(props: { files: PickedFile[]; given?: string; onClose: () => void }): ReactNode {
  const { files, given, onClose } = props;
  const rank = (path: string): number => (MAIN_NAME.test(path) ? 0 : 1000) + path.split('/').length;
  const paths = files.map(({ path }) => path).sort((a, b) => rank(a) - rank(b) || a.localeCompare(b));
  const [main, setMain] = useState(paths[0]);
  const [typed, setTyped] = useState(given);
  const name = typed ?? main.replace(/^.*\/|\.[^./]*$/g, '');
  const exists = useSchemas().data?.schemas.some((schema) => schema.name === name.trim());
  const storing = useWrite(async () => {
    const sources = files
      .toSorted((a, b) => Number(b.path === main) - Number(a.path === main))
      .map(({ path, file }) => ({ uri: path, file }));
    await requestWithFiles(PUT, { name: name.trim() }, sources);
    announce(`The schema ${name} is stored.`);
    onClose();
    go(schemaLink(name.trim()));
  });
  const culprit = files.find(({ path }) => path === extensionsOf(storing.error).uri);
  return (
    <Dialog title={`A schema of ${countOf(files.length, 'file')}`} onClose={onClose} onSubmit={storing.mutate}>
      <TextField label="Name" required value={name} onChange={setTyped} />
      <label className="field">
        Main file
        <select value={main} onChange={(event) => setMain(event.target.value)}>
          {paths.map((path) => (
            <option key={path}>{path}</option>
          ))}
        </select>
      </label>
      {exists && <p className="notice">This replaces the schema of that name, if its documents stay valid.</p>}
      {storing.error && <FileFailure error={storing.error} file={culprit?.file} />}
      <div className="actions">
        <button type="submit" className="primary" disabled={storing.isPending}>
          {storing.isPending ? 'Checking…' : exists ? 'Replace' : 'Store'}
        </button>
      </div>
    </Dialog>
  );
}
