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

const PUT = 'mutation ($name: String!, $sources: [SourceInput!]!) { putSchema(name: $name, files: $sources) { name } }';
const MAIN_NAME = /\.(?:xsd|dtd|sch)$/i;
const PART_NAME = /\.(?:xsd|dtd|ent|mod|pen|elm|dec|sch)$/i;
const RULES_NAME = /\.sch$/i;

const CATALOG_NAME = /\.(?:xml|cat)$/i;
const CATALOG_NAMESPACE = 'urn:oasis:names:tc:entity:xmlns:xml:catalog';
/**
 * How much of a file to search for the catalog namespace. It leaves room for a licence comment before the root element.
 */
const OPENING_BYTES = 16_384;

/**
 * Whether a picked file is part of the schema. A folder may also hold sample documents, which only their content
 * distinguishes from XML catalogs. `rules` is the text of the Schematron files, which name those that they include or read.
 */
async function belongsToSchema({ path, file, isInFolder }: PickedFile, rules: string): Promise<boolean> {
  if (!isInFolder || PART_NAME.test(path) || rules.includes(file.name)) return true;
  if (!CATALOG_NAME.test(path)) return false;
  const opening = await file
    .slice(0, OPENING_BYTES)
    .text()
    .catch(() => '');
  return opening.includes(CATALOG_NAMESPACE);
}

/**
 * Accepts files dropped on the page as a schema, and provides the dialog that stores it. `name` is the schema to
 * replace.
 */
export function useSchemaUpload(name?: string): { start: (files: PickedFile[]) => void; dialog: ReactNode } {
  const [files, setFiles] = useState<PickedFile[]>([]);
  const start = async (picked: PickedFile[]): Promise<void> => {
    const texts = picked.filter(({ path }) => RULES_NAME.test(path)).map(({ file }) => file.text().catch(() => ''));
    const rules = (await Promise.all(texts)).join('\n');
    const verdicts = await Promise.all(picked.map((one) => belongsToSchema(one, rules)));
    const wanted = picked.filter((_, index) => verdicts[index]);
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
