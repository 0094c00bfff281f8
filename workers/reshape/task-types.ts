// Types only: the main thread loads this file.

import type { Page, PageRequest } from '../collection/paging.ts';
import type { SchemaRevision } from '../schema/stored-registry.ts';
import type { Bindings } from '../xpath/static-context.ts';
import type { Sized } from './allowance.ts';
import type { DownloadRequest, SelectedRows } from './rows/download.ts';
import type { MarkedRow, RowsRequest } from './rows/page.ts';

export type { Column } from './rows/columns.ts';
export type { RowFormat } from './rows/formats.ts';
export type { DownloadRequest, MarkedRow, Sized };

type At<Input> = Input & { commit: string };
/** A task whose result goes into a reply, and must fit what is left of it. */
type Limited<Input> = Input & { maxBytes: number };

export interface ReshapeTasks {
  pageOfRows(input: Limited<At<RowsRequest & { page: PageRequest }>>): Sized<Page<MarkedRow>>;
  startRows(input: At<DownloadRequest>): { header: string; bindings: Bindings };
  selectRows(input: At<RowsRequest & { firstUri: string }>): { selected: SelectedRows; next?: string };
  writeRows(input: At<DownloadRequest & { selected: SelectedRows; from: number }>): { bytes: Uint8Array; to: number };

  classDiagram(input: Limited<{ schema: SchemaRevision; root?: string }>): Sized<string>;
}
