import { randomBytes } from 'node:crypto';
import { existsSync, rmSync, statSync } from 'node:fs';
import { open, rename } from 'node:fs/promises';
import path from 'node:path';
import { Command } from 'commander';
import { CommandError, messageOf, usageError } from '../exit-codes.ts';
import { type StoreFlags, typedPath, withStoreOptions } from '../location.ts';
import { examples } from '../options.ts';
import { counted, tell, write } from '../output.ts';
import { ownStoreSettings, withOperations } from '../whole-store.ts';

type Sink = (bytes: Buffer) => Promise<void>;

export function backupCommand(): Command {
  const command = new Command('backup')
    .description('copy the whole store to one file, also while it is in use')
    .argument('<file>', 'the file to write, or - for standard output')
    .option('--force', 'replace the file if it exists, once the new one is whole')
    .addHelpText(
      'after',
      examples('xylem backup monday.xylem', 'xylem backup - | xylem restore - --mongodb mongodb://127.0.0.1/xylem'),
    );
  return withStoreOptions(command).action(run);
}

async function run(given: string, flags: StoreFlags & { force?: boolean }): Promise<void> {
  const settings = ownStoreSettings({ data: flags.data, mongodb: flags.mongodb });
  const file = typedPath(given);
  if (file === '-' && process.stdout.isTTY) throw usageError('a backup is not text; name a file, or pipe it on');
  if (file !== '-' && existsSync(file)) {
    if (!statSync(file).isFile()) throw usageError(`${file} is not a file; name one, or use - and a pipe`);
    if (!flags.force) throw new CommandError(`${file} exists; add --force to replace it`);
  }
  let size = 0;
  const copy = (sink: Sink) =>
    withOperations(({ backUp }) =>
      backUp(settings, (bytes) => {
        size += bytes.length;
        return sink(bytes).catch((error) => {
          throw new Error(`the backup cannot be written: ${messageOf(error) || 'the pipe was closed'}`);
        });
      }),
    );
  const { store, takenAt } = await (file === '-' ? copy(write) : intoFile(file, copy));
  tell(`Backed up ${store} as of ${new Date(takenAt).toISOString()}: ${counted(size, 'byte')}.`);
}

/** Writes under a temporary name, and renames the file only once it is complete and flushed to disk. */
async function intoFile<Result>(file: string, fill: (sink: Sink) => Promise<Result>): Promise<Result> {
  // The name is random. In a container the process id is the same each time, and would clash with a killed backup's
  // file.
  const partial = `${file}.${randomBytes(6).toString('hex')}.partial`;
  const handle = await open(partial, 'wx', 0o600).catch((error) => {
    throw new CommandError(`${file} cannot be written: ${messageOf(error)}`);
  });
  const discard = (): void => rmSync(partial, { force: true });
  for (const signal of ['SIGINT', 'SIGTERM']) {
    process.once(signal, () => {
      discard();
      process.kill(process.pid, signal);
    });
  }
  try {
    const result = await fill((bytes) => handle.appendFile(bytes));
    await handle.sync();
    await handle.close();
    await rename(partial, file);
    // Flushing the folder makes the rename durable. Windows cannot open a folder, and does not need that step.
    const folder = process.platform === 'win32' ? undefined : await open(path.dirname(file));
    await folder?.sync().finally(() => folder.close());
    return result;
  } finally {
    await handle.close();
    discard();
  }
}
