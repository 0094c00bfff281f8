import { within } from '../../budget/byte-budget.ts';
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
  pageOfRows: (input, { catalogue }) =>
    within(input.maxBytes, (allowance) => pageOfRows(catalogue.snapshot(input.commit), input, input.page, allowance)),
  startRows: (input, { catalogue }) => startRows(catalogue.snapshot(input.commit), input),
  selectRows: (input, { catalogue }) => selectRows(catalogue.snapshot(input.commit), input, input.firstUri),
  writeRows: (input, { catalogue }) => writeRows(catalogue.snapshot(input.commit), input, input.selected, input.from),

  writeTables: ({ commit, progress }, { catalogue }) => writeTables(catalogue.snapshot(commit), progress),
  readTables: ({ content, maxBytes }, { catalogue }) => documentsFromTables(content, catalogue.limits, maxBytes),

  collectionsToCompose: (recipe, { catalogue }) => collectionsOf(recipe, catalogue.limits),
  compose: ({ recipe, commits, maxBytes }, { catalogue }) =>
    within(maxBytes, (allowance) =>
      compose(
        recipe,
        (collection) => catalogue.snapshot(commits.get(collection) as string),
        catalogue.limits,
        allowance,
      ),
    ),

  checkView,
  queryView: (input, { catalogue }) => {
    const snapshots = input.commits.map((commit) => catalogue.snapshot(commit));
    return within(input.maxBytes, (allowance) => queryView(input, snapshots, allowance));
  },

  dtdFromClassDiagram: ({ diagram, maxBytes }) =>
    within(maxBytes, (allowance) => dtdFromClassDiagram(diagram, allowance)),
  mappingTable: (input, { catalogue }) =>
    within(input.maxBytes, (allowance) =>
      mappingTableOf(catalogue.schemas.open(input.schema).components, input, allowance),
    ),
  classDiagram: ({ schema, root, maxBytes }, { catalogue }) =>
    within(maxBytes, (allowance) => allowance.text(classDiagramOf(catalogue.schemas.open(schema).components, root))),
} satisfies Partial<Handlers>;
