import { withinBytes } from '../../budget/byte-budget.ts';
import { compose } from '../../reshape/composition/compose.ts';
import { collectionsOf } from '../../reshape/composition/recipe.ts';
import { dtdFromClassDiagram } from '../../reshape/diagrams/dtd-writer.ts';
import { mappingTableOf } from '../../reshape/diagrams/mapping-table.ts';
import { classDiagramOf } from '../../reshape/diagrams/mermaid-writer.ts';
import { selectRows, startRows, writeRows } from '../../reshape/rows/download.ts';
import { pageOfRows } from '../../reshape/rows/page.ts';
import { writeTables } from '../../reshape/tables/export.ts';
import { documentsFromTables } from '../../reshape/tables/import.ts';
import { checkView } from '../../reshape/views/definition.ts';
import { queryView } from '../../reshape/views/query.ts';
import type { Handlers } from './handlers.ts';

export const RESHAPING = {
  pageOfRows: (input, { snapshotCache }) =>
    withinBytes(input.maxBytes, (budget) =>
      pageOfRows(snapshotCache.snapshot(input.commit), input, input.page, budget),
    ),
  startRows: (input, { snapshotCache }) => startRows(snapshotCache.snapshot(input.commit), input),
  selectRows: (input, { snapshotCache }) => selectRows(snapshotCache.snapshot(input.commit), input, input.firstUri),
  writeRows: (input, { snapshotCache }) =>
    writeRows(snapshotCache.snapshot(input.commit), input, input.selected, input.from),

  writeTables: ({ commit, progress }, { snapshotCache }) => writeTables(snapshotCache.snapshot(commit), progress),
  readTables: ({ content, maxBytes }, { snapshotCache }) =>
    documentsFromTables(content, snapshotCache.limits, maxBytes),

  collectionsToCompose: (recipe, { snapshotCache }) => collectionsOf(recipe, snapshotCache.limits),
  compose: ({ recipe, commits, maxBytes }, { snapshotCache }) =>
    withinBytes(maxBytes, (budget) =>
      compose(
        recipe,
        (collection) => snapshotCache.snapshot(commits.get(collection) as string),
        snapshotCache.limits,
        budget,
      ),
    ),

  checkView,
  queryView: (input, { snapshotCache }) => {
    const snapshots = input.commits.map((commit) => snapshotCache.snapshot(commit));
    return withinBytes(input.maxBytes, (budget) => queryView(input, snapshots, budget));
  },

  dtdFromClassDiagram: ({ diagram, maxBytes }) =>
    withinBytes(maxBytes, (budget) => dtdFromClassDiagram(diagram, budget)),
  mappingTable: (input, { snapshotCache }) =>
    withinBytes(input.maxBytes, (budget) =>
      mappingTableOf(snapshotCache.schemas.open(input.schema).components, input, budget),
    ),
  classDiagram: ({ schema, root, maxBytes }, { snapshotCache }) =>
    withinBytes(maxBytes, (budget) => budget.text(classDiagramOf(snapshotCache.schemas.open(schema).components, root))),
} satisfies Partial<Handlers>;
