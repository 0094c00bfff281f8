import type { UseQueryResult } from '@tanstack/react-query';
import type { ReactNode } from 'react';
import { countOf, readablePath } from '../format.ts';
import { go, linkWith } from '../navigation/address.ts';
import { useRuleSets } from '../schemas/catalogue.ts';
import { Failure } from '../widgets/failure.tsx';
import { Icon } from '../widgets/icon.tsx';
import type { Finding, Severity } from './findings.ts';

/** The API gives no more violations than this, and as many warnings. */
const MAX_REPORTED = 100;

interface FindingsBarProps {
  findings: UseQueryResult<Finding[]>;
  /** The rule set that is being tried, if any. */
  rules: string | null;
  onShow: (oetid: string) => void;
}

function countsOf(findings: Finding[]): string {
  const counted = (severity: Severity): string[] => {
    const { length } = findings.filter((finding) => finding.severity === severity);
    return length === 0 ? [] : [`${length >= MAX_REPORTED ? 'the first ' : ''}${countOf(length, severity)}`];
  };
  return [...counted('violation'), ...counted('warning')].join(' and ');
}

/** Lists a document's findings above its tree, and lets any stored rule set be tried on it. */
export function FindingsBar({
  findings: { data = [], error, isFetching },
  rules,
  onShow,
}: FindingsBarProps): ReactNode {
  const ruleSets = useRuleSets();
  if (ruleSets.length === 0 && data.length === 0 && !error) return null;
  return (
    <section className="findings" aria-label="Rules" aria-busy={isFetching}>
      {error && <Failure error={error} />}
      {!error && data.length > 0 && (
        <details open={rules !== null}>
          <summary>{countsOf(data)}</summary>
          <ul>
            {data.map(({ severity, rule, message, path, element }, index) => (
              <li key={index}>
                <button type="button" disabled={!element} onClick={() => element && onShow(element.oetid)}>
                  <span className={`finding ${severity}`}>{rule ?? severity}</span>
                  <span>
                    {message} <small>{path && readablePath(path)}</small>
                  </span>
                </button>
              </li>
            ))}
          </ul>
        </details>
      )}
      {!error && data.length === 0 && (
        <p className="faint">
          {isFetching ? (
            'Checking…'
          ) : rules === null ? (
            'No warnings'
          ) : (
            <>
              <Icon name="check" /> It keeps these rules
            </>
          )}
        </p>
      )}
      {ruleSets.length > 0 && (
        <select
          aria-label="Check against"
          value={rules ?? ''}
          onChange={(event) => go(linkWith({ rules: event.target.value }))}
        >
          <option value="">The collection's rules</option>
          {ruleSets.map((name) => (
            <option key={name} value={name}>
              Try {name}
            </option>
          ))}
        </select>
      )}
    </section>
  );
}
