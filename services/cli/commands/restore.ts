import { createReadStream } from 'node:fs';
import { Command } from 'commander';
import type { ServerSettings } from '../../gateway/settings.ts';
import { messageOf, usageError } from '../exit-codes.ts';
import { type StoreFlags, typedPath, withStoreOptions } from '../location.ts';
import { examples } from '../options.ts';
import { tell } from '../output.ts';
import { ownStoreSettings, withOperations } from '../whole-store.ts';

const CHUNK_BYTES = 1 << 20;

export function restoreCommand(): Command {
  const command = new Command('restore')
    .description('load a backup into an empty store of either kind')
    .argument('<file>', 'a file from `xylem backup`, or - for standard input')
    .addHelpText(
      'after',
      examples(
        'xylem restore monday.xylem --data restored',
        'xylem restore monday.xylem --mongodb mongodb://127.0.0.1/xylem',
      ),
    );
  return withStoreOptions(command).action(run);
}

async function run(file: string, flags: StoreFlags): Promise<void> {
  const settings = ownStoreSettings(flags);
  if (file === '-' && process.stdin.isTTY) throw usageError('name a backup, or pipe one in');
  const { store, takenAt } = await withOperations(({ restore }) => {
    const source = file === '-' ? process.stdin : createReadStream(typedPath(file), { highWaterMark: CHUNK_BYTES });
    return restore(settings, source, tell).finally(() => source.destroy());
  });
  tell(`Restored the backup of ${new Date(takenAt).toISOString()} into ${store}.`);
  if (settings.mongodb) await addPlainFields(settings);
}

/** The data is complete by now, and Xylem never reads these fields, so a failure here is only a warning. */
async function addPlainFields(settings: ServerSettings): Promise<void> {
  const { describeRestored } = await import('../../database/backup/describe-restored.ts');
  const { createLogger } = await import('../../gateway/observability/logger.ts');
  await describeRestored({ ...settings, workers: 1 }, createLogger('error')).catch((error) =>
    tell(`Warning: the data is complete, but some blocks lack the plain fields for mongosh: ${messageOf(error)}`),
  );
}
