// An import's messages about a document that it refused to overwrite, and about one whose replacement lost something.

import type { Input } from '../files/input.ts';
import type { Problem } from '../files/problems.ts';
import { revertCommandLine } from '../suggested-command.ts';
import type { ComparedFile } from './comparison.ts';

export interface Warning {
  file: string;
  uri: string;
  message: string;
  /** What to run to get the document back. */
  command?: string;
}

export interface Destination {
  collection: string;
  /** The documents' own schema. */
  schema?: string;
  /** The flags that point another command at the same store. */
  where: string[];
}

const sourceOf = (folder: string): string => folder || 'a pipe';

export function keptProblem({ file, uri }: Input, { standing, importedFrom = '' }: ComparedFile): Problem {
  const change =
    standing === 'displaced' ? `replaced by an import from ${sourceOf(importedFrom)}` : `${standing} in the store`;
  const message =
    standing === 'deleted'
      ? `${uri} has been deleted from the store, and was not brought back; \`xylem import --force\` stores it again`
      : `${uri} has been ${change}, and was kept; \`xylem import --force\` replaces it`;
  return { file, code: 'CONFLICT', message };
}

/** The warnings for a file that has just replaced the document that `compared` describes. */
export function warningsOn(
  { file, uri }: Input,
  compared: ComparedFile,
  { collection, schema, where }: Destination,
  keepsHistory: boolean,
): Warning[] {
  const { version, ownSchema } = compared;
  const warnings: Warning[] = [];
  const loss = whatWasLost(compared);
  if (loss && version !== undefined) {
    const replaced = `it replaced version ${version} of ${uri}, which ${loss}`;
    const command = revertCommandLine(collection, uri, version, where);
    if (keepsHistory) warnings.push({ file, uri, message: `${replaced}; to get that back, run: ${command}`, command });
    else warnings.push({ file, uri, message: `${replaced}; this store keeps no earlier versions` });
  }
  if (ownSchema !== undefined && schema === undefined) {
    const message = `${uri} no longer has its own schema ${ownSchema}; to keep it, import with --schema ${ownSchema}`;
    warnings.push({ file, uri, message });
  }
  return warnings;
}

/** Why the replaced document may be missed. Undefined if it was just an earlier version of the same file. */
function whatWasLost({ standing, importedFrom }: ComparedFile): string | undefined {
  if (standing === 'edited' || standing === 'replaced') return `had been ${standing} in the store`;
  if (standing !== 'foreign' && standing !== 'displaced') return undefined;
  return importedFrom === undefined
    ? 'is not known to have come from this file'
    : `came from ${sourceOf(importedFrom)}`;
}
