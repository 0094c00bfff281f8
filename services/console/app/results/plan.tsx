import type { ReactNode } from 'react';
import { countOf, formatNumber } from '../format.ts';

export interface PlanStep {
  step: string;
  operator: string;
  levelsRead: number[];
  levelsSkipped: number[];
  entriesRead: number;
  matches: number;
  estimatedMatches: number | null;
  segmentsSkipped: number;
  milliseconds: number;
}

export const PLAN_FIELDS =
  'step operator levelsRead levelsSkipped entriesRead matches estimatedMatches segmentsSkipped milliseconds';

const USUAL_LEVELS = 12;

/** The levels to show as columns: all from the root down, or for a deep plan only those that it mentions. */
function levelsOf(steps: PlanStep[]): number[] {
  const named = new Set(steps.flatMap((step) => [...step.levelsRead, ...step.levelsSkipped]));
  if (named.size === 0) return [];
  const deepest = Math.max(0, ...named);
  return deepest < USUAL_LEVELS ? [...Array(deepest + 1).keys()] : [...named].sort((a, b) => a - b);
}

function LevelCell({ step, level }: { step: PlanStep; level: number }): ReactNode {
  const use = step.levelsRead.includes(level) ? 'read' : step.levelsSkipped.includes(level) ? 'skipped' : undefined;
  const label = `level ${level} ${use}`;
  return (
    <td className="level">
      {use ? <span className={`cell ${use}`} role="img" aria-label={label} title={label} /> : <span className="cell" />}
    </td>
  );
}

/** The bar shows the time beside that of the slowest step. */
function TimeCell({ milliseconds, slowest }: { milliseconds: number; slowest: number }): ReactNode {
  return (
    <td className="number">
      {milliseconds.toFixed(milliseconds < 10 ? 2 : 0)}
      <span className="share" style={{ width: `${slowest > 0 ? (100 * milliseconds) / slowest : 0}%` }} />
    </td>
  );
}

export function Plan({ steps }: { steps: PlanStep[] }): ReactNode {
  if (steps.length === 0) return null;
  const levels = levelsOf(steps);
  const slowest = Math.max(...steps.map(({ milliseconds }) => milliseconds));
  return (
    <section className="plan card" aria-label="Plan">
      <div className="spread">
        <h3>Plan</h3>
        <small className="legend">
          <span className="cell read" /> level read <span className="cell skipped" /> skipped
        </small>
      </div>
      <div className="scrolls">
        <table>
          <thead>
            <tr>
              <th>Step</th>
              {levels.map((level) => (
                <th key={level} className="level" title={`Level ${level}`}>
                  {level}
                </th>
              ))}
              <th className="number">Entries</th>
              <th className="number">Estimate</th>
              <th className="number">Matches</th>
              <th className="number">ms</th>
            </tr>
          </thead>
          <tbody>
            {steps.map((step, index) => (
              <tr key={index}>
                <td>
                  <code>{step.step}</code>
                  <small>
                    {step.operator}
                    {step.segmentsSkipped > 0 && `, ${countOf(step.segmentsSkipped, 'segment')} skipped`}
                  </small>
                </td>
                {levels.map((level) => (
                  <LevelCell key={level} step={step} level={level} />
                ))}
                <td className="number">{formatNumber(step.entriesRead)}</td>
                <td className="number faint">
                  {step.estimatedMatches === null ? '–' : formatNumber(step.estimatedMatches)}
                </td>
                <td className="number">{formatNumber(step.matches)}</td>
                <TimeCell milliseconds={step.milliseconds} slowest={slowest} />
              </tr>
            ))}
          </tbody>
        </table>
      </div>
    </section>
  );
}
