// The restore flag. While a restore is unfinished, nothing else may open the store, write to it or collect its garbage.

import { XylemError } from '../../../workers/protocol/errors.ts';
import type { Head, Store } from '../../storage/store.ts';
import { RESTORING } from '../names.ts';

export const showsRestore = (head: Head | undefined): boolean => head?.collection === RESTORING && head.commit !== null;

export async function refuseIfRestoring(store: Store): Promise<void> {
  if (!showsRestore(await store.readHead(RESTORING))) return;
  throw new XylemError(
    'UNAVAILABLE',
    `a restore into ${store.description} is under way or was cut off; wait for it, or run \`xylem restore\` again`,
  );
}
