import type { Catalogue } from '../collection/catalogue.ts';
import { within } from './allowance.ts';
import { classDiagramOf } from './diagrams/mermaid-writer.ts';
import { selectRows, startRows, writeRows } from './rows/download.ts';
import { pageOfRows } from './rows/page.ts';
import type { ReshapeTasks } from './task-types.ts';

export function reshapeTasks(catalogue: Catalogue): ReshapeTasks {
  const { schemas } = catalogue;
  return {
    pageOfRows: (input) =>
      within(input.maxBytes, (allowance) => pageOfRows(catalogue.snapshot(input.commit), input, input.page, allowance)),
    startRows: (input) => startRows(catalogue.snapshot(input.commit), input),
    selectRows: (input) => selectRows(catalogue.snapshot(input.commit), input, input.firstUri),
    writeRows: (input) => writeRows(catalogue.snapshot(input.commit), input, input.selected, input.from),

    classDiagram: ({ schema, root, maxBytes }) =>
      within(maxBytes, (allowance) => allowance.text(classDiagramOf(schemas.open(schema).components, root))),
  };
}
