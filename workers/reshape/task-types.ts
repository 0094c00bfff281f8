// The main thread loads this file, so it must bring in none of the tasks' code.

import type { Sized } from '../budget/byte-budget.ts';
import type { Page, PageRequest } from '../collection/read/paging.ts';
import type { Source } from '../collection/write/build.ts';
import type { Bindings } from '../query/plan/static-context.ts';
import type { SchemaRevision } from '../segment/format/schema-revisions.ts';
import type { Recipe } from './composition/recipe.ts';
import type { MappingRow } from './diagrams/mapping-table.ts';
import type { DownloadRequest, SelectedRows } from './rows/download.ts';
import type { MarkedRow, RowsRequest } from './rows/page.ts';
import type { ExportProgress } from './tables/export.ts';
import type { ViewDefinition } from './views/definition.ts';
import type { FoundRow, ViewPage, ViewRequest } from './views/query.ts';

export type { RowFormat } from './rows/formats.ts';
export type { DownloadRequest, ExportProgress, FoundRow, Recipe, Sized, ViewDefinition };

type At<Input> = Input & { commit: string };
/** A task whose result goes into a reply, and must fit what is left of it. */
type Limited<Input> = Input & { maxBytes: number };

export interface ReshapeTasks {
  pageOfRows(input: Limited<At<RowsRequest & { page: PageRequest }>>): Sized<Page<MarkedRow>>;
  startRows(input: At<DownloadRequest>): { header: string; bindings: Bindings };
  selectRows(input: At<RowsRequest & { firstUri: string }>): { selected: SelectedRows; next?: string };
  writeRows(input: At<DownloadRequest & { selected: SelectedRows; from: number }>): { bytes: Uint8Array; to: number };

  /** Gives no `progress` with the last chunk. */
  writeTables(input: At<{ progress?: ExportProgress }>): { bytes: Uint8Array; progress?: ExportProgress };
  readTables(input: Pick<Source, 'content'> & { maxBytes: number }): Source[];

  /** Undefined stands for the collection of the request. */
  collectionsToCompose(input: Recipe): (string | undefined)[];
  compose(input: Limited<{ recipe: Recipe; commits: Map<string | undefined, string> }>): Sized<string>;

  checkView(input: ViewDefinition): void;
  queryView(input: Limited<ViewRequest>): Sized<ViewPage>;

  dtdFromClassDiagram(input: Limited<{ diagram: string }>): Sized<string>;
  mappingTable(input: Limited<{ schema: SchemaRevision; root?: string; maxLevel?: number }>): Sized<MappingRow[]>;
  classDiagram(input: Limited<{ schema: SchemaRevision; root?: string }>): Sized<string>;
}
