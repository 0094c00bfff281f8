import { XylemError } from '../protocol/errors.ts';
import { parseModule } from '../query/syntax/xquery/parse.ts';
import { withQueryErrors } from '../query/xquery.ts';
import type { LibraryModules } from '../xquery/library-modules.ts';

/**
 * Checks that each module parses, and declares the namespace that it is listed under. Its imports are not checked,
 * since what it imports may rightly have been replaced or deleted.
 */
export function faultsOfModules(modules: LibraryModules): string[] {
  return modules.entries.flatMap((entry) => {
    const { namespace } = entry;
    const text = modules.sourceOf(entry);
    try {
      const { target } = withQueryErrors(() => parseModule({ text }));
      return target?.uri === namespace ? [] : `the source of ${namespace} does not declare that namespace`;
    } catch (error) {
      if (!(error instanceof XylemError) || error.code !== 'XQUERY_ERROR') throw error;
      return `the source of ${namespace} does not parse: ${error.message}`;
    }
  });
}
