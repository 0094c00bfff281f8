import { Command } from 'commander';
import { DEFAULT_LIMITS } from '../../../workers/protocol/limits.ts';
import { SETTINGS } from '../../gateway/settings.ts';
import { CommandError, EXIT } from '../exit-codes.ts';
import { type StoreFlags, withStoreOptions } from '../location.ts';
import { examples } from '../options.ts';
import { asOneLine, counted, printJson, printLines, tell } from '../output.ts';
import { ownStoreSettings, withOperations } from '../whole-store.ts';

/** Verifying parses every document again, and the server that accepted them may have had higher limits than ours. */
const WIDEST_LIMITS = Object.fromEntries(
  (Object.keys(DEFAULT_LIMITS) as (keyof typeof DEFAULT_LIMITS)[]).map((name) => [name, SETTINGS[name].range?.[1]]),
);

export function verifyCommand(): Command {
  const command = new Command('verify')
    .description("check the store's checksums, and its indexes against its text")
    .option('--json', 'print the result as JSON')
    .addHelpText('after', examples('xylem verify', 'xylem verify --mongodb mongodb://127.0.0.1/xylem --json'))
    .addHelpText(
      'after',
      '\nIt exits with 0 if the store is sound, 1 if it is damaged, and 3 if it could not be checked.',
    );
  return withStoreOptions(command).action(run);
}

async function run({ json, ...flags }: StoreFlags & { json?: boolean }): Promise<void> {
  const settings = ownStoreSettings({ ...flags, ...WIDEST_LIMITS, workers: 1 });
  const { createLogger } = await import('../../gateway/observability/logger.ts');
  const { store, ...verdict } = await withOperations(
    ({ verify }) => verify(settings, createLogger('error')),
    EXIT.unavailable,
  );
  const { collections, documents, faults } = verdict;
  if (json) await printJson([verdict]);
  else {
    await printLines(
      faults.map(({ where, isSystem, message }) =>
        asOneLine(`${isSystem ? where : `collection ${where}`}: ${message}`),
      ),
    );
  }
  if (faults.length > 0) throw new CommandError(`found ${counted(faults.length, 'fault')} in ${store}`);
  tell(`Found no fault in ${store}: ${counted(documents, 'document')} in ${counted(collections, 'collection')}.`);
}
