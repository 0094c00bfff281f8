import { within } from '../budget/byte-budget.ts';
import type { Catalogue } from '../collection/snapshot-cache.ts';
import { compose } from './composition/compose.ts';
import { collectionsOf } from './composition/recipe.ts';
import { dtdFromClassDiagram } from './diagrams/dtd-writer.ts';
import { mappingTableOf } from './diagrams/mapping-table.ts';
import { classDiagramOf } from './diagrams/mermaid-writer.ts';
import { selectRows, startRows, writeRows } from './rows/download.ts';
import { pageOfRows } from './rows/page.ts';
import { writeTables } from './tables/export.ts';
import { documentsFromTables } from './tables/import.ts';
import type { ReshapeTasks } from './task-types.ts';
import { checkView } from './views/definition.ts';
import { queryView } from './views/query.ts';

export function reshapeTasks(catalogue: Catalogue): ReshapeTasks {
  const { schemas, limits } = catalogue;
  return {
    pageOfRows: (input) =>
      within(input.maxBytes, (allowance) => pageOfRows(catalogue.snapshot(input.commit), input, input.page, allowance)),
    startRows: (input) => startRows(catalogue.snapshot(input.commit), input),
    selectRows: (input) => selectRows(catalogue.snapshot(input.commit), input, input.firstUri),
    writeRows: (input) => writeRows(catalogue.snapshot(input.commit), input, input.selected, input.from),

    writeTables: ({ commit, progress }) => writeTables(catalogue.snapshot(commit), progress),
    readTables: ({ content, maxBytes }) => documentsFromTables(content, limits, maxBytes),

    collectionsToCompose: (recipe) => collectionsOf(recipe, limits),
    compose: ({ recipe, commits, maxBytes }) =>
      within(maxBytes, (allowance) =>
        compose(recipe, (collection) => catalogue.snapshot(commits.get(collection) as string), limits, allowance),
      ),

    checkView,
    queryView: (input) => {
      const snapshots = input.commits.map((commit) => catalogue.snapshot(commit));
      return within(input.maxBytes, (allowance) => queryView(input, snapshots, allowance));
    },

    dtdFromClassDiagram: ({ diagram, maxBytes }) =>
      within(maxBytes, (allowance) => dtdFromClassDiagram(diagram, allowance)),
    mappingTable: (input) =>
      within(input.maxBytes, (allowance) => mappingTableOf(schemas.open(input.schema).components, input, allowance)),
    classDiagram: ({ schema, root, maxBytes }) =>
      within(maxBytes, (allowance) => allowance.text(classDiagramOf(schemas.open(schema).components, root))),
  };
}
