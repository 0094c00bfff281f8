import { type ReactNode, useId, useMemo } from 'react';
import { useLive } from '../api/cache.ts';
import type { Operation } from '../api/client.ts';
import { go, linkWith, useAddress } from '../navigation/address.ts';
import { saveFile } from '../widgets/download-button.tsx';
import { Empty } from '../widgets/empty.tsx';
import { Waiting } from '../widgets/failure.tsx';
import { Icon } from '../widgets/icon.tsx';
import { type DiagramClass, readClassDiagram } from './class-diagram.ts';
import { type Box, HEADING_HEIGHT, isGroup, LINE_HEIGHT, type Link, layOut } from './diagram-layout.ts';

const DIAGRAM: Operation<{ schema: { classDiagram: string } | null }> =
  'query ($schema: String!) { schema(name: $schema) { classDiagram } }';

/** Of the classes that are not a part of any other, the one with the most parts. */
function likeliestRoot(classes: DiagramClass[]): DiagramClass | undefined {
  const held = new Set(classes.flatMap(({ parts }) => parts.map(({ part }) => part)));
  const free = classes.filter((candidate) => !held.has(candidate) && candidate.parts.length > 0);
  return free.sort((a, b) => b.parts.length - a.parts.length)[0] ?? classes[0];
}

export function DiagramView({ schema }: { schema: string }): ReactNode {
  const wanted = useAddress().parameters.get('root');
  const query = useLive(DIAGRAM, { schema });
  const mermaid = query.data?.schema?.classDiagram;
  const classes = useMemo(() => readClassDiagram(mermaid ?? ''), [mermaid]);
  if (mermaid === undefined) return <Waiting for={query} />;
  const root = classes.find(({ id }) => id === wanted) ?? likeliestRoot(classes);
  if (!root)
    return (
      <Empty icon="schema" title="There is nothing to draw">
        <p>This schema declares no global element. Its text is under Files.</p>
      </Empty>
    );
  const starts = classes.filter((start) => start === root || (start.parts.length > 0 && !isGroup(start)));
  return (
    <>
      <div className="spread">
        <label className="actions">
          Starting at
          <select value={root.id} onChange={(event) => go(linkWith({ root: event.target.value }))}>
            {starts
              .sort((a, b) => a.label.localeCompare(b.label))
              .map(({ id, label }) => (
                <option key={id} value={id}>
                  {label}
                </option>
              ))}
          </select>
          <small>Choose a box to start there.</small>
        </label>
        <button type="button" onClick={() => saveFile(mermaid, `${schema}.mmd`)}>
          <Icon name="download" /> Mermaid
        </button>
      </div>
      <Diagram key={root.id} root={root} />
    </>
  );
}

/** Scrolls to the root's box, which is halfway down a tall diagram. */
const showRoot = (svg: SVGSVGElement | null): void => svg?.querySelector('.name')?.scrollIntoView({ block: 'center' });

function Diagram({ root }: { root: DiagramClass }): ReactNode {
  const diamond = useId();
  const { boxes, links, width, height } = useMemo(() => layOut(root), [root]);
  return (
    <div className="diagram">
      <svg ref={showRoot} width={width} height={height} aria-label={`Class diagram of ${root.label}`}>
        <title>{root.label}</title>
        <marker id={diamond} viewBox="0 -4 12 8" markerWidth="10" markerHeight="7" orient="auto">
          <path d="M0 0 6-4l6 4-6 4z" />
        </marker>
        {links.map((link) => (
          <Line key={link.id} link={link} marker={diamond} />
        ))}
        {boxes.map((box) => (
          <ClassBox key={box.source.id} box={box} />
        ))}
      </svg>
    </div>
  );
}

function Line({ link: { points, bounds }, marker }: { link: Link; marker: string }): ReactNode {
  const end = points[points.length - 1];
  // Draw quadratic curves, with each inner point as a control point and the midpoints between them as ends.
  const curves = points.slice(1, -1).map(({ x, y }, index) => {
    const next = points[index + 2];
    return next === end ? `Q${x} ${y} ${end.x} ${end.y}` : `Q${x} ${y} ${(x + next.x) / 2} ${(y + next.y) / 2}`;
  });
  return (
    <g className="link">
      <path d={`M${points[0].x} ${points[0].y}${curves.join('')}`} markerStart={`url(#${marker})`} />
      <text x={end.x - 6} y={end.y - 5}>
        {bounds}
      </text>
    </g>
  );
}

function ClassBox({ box: { source, title, lines, x, y, width, height } }: { box: Box }): ReactNode {
  const drawing = (
    <g className="class" transform={`translate(${x - width / 2} ${y - height / 2})`}>
      <rect width={width} height={height} rx={6} />
      {lines.length > 0 && <path d={`M0 ${HEADING_HEIGHT}h${width}`} />}
      <text className="name" x={12} y={18}>
        {title}
      </text>
      {lines.map((line, index) => (
        <text key={index} x={12} y={HEADING_HEIGHT + (index + 1) * LINE_HEIGHT - 1}>
          {line}
        </text>
      ))}
    </g>
  );
  return source.parts.length > 0 ? <a href={linkWith({ root: source.id })}>{drawing}</a> : drawing;
}
