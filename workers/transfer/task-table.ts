import type { Catalogue } from '../collection/catalogue.ts';
import type { TransferTasks } from './task-types.ts';

export function transferTasks(_catalogue: Catalogue): TransferTasks {
  return {};
}
