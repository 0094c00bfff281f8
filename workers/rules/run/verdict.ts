// Turns what checks found into violations and warnings, with their paths, lines and columns.

import type { Violation } from '../../protocol/errors.ts';
import { MAX_VIOLATIONS, Report } from '../../schema/check/report.ts';
import { TreeReader } from '../../schema/tree.ts';
import type { Segment } from '../../segment/segment.ts';
import { xmlVersionOf } from '../../segment/text/markup.ts';
import type { Finding } from './check.ts';

export interface Verdict {
  violations: Violation[];
  warnings: Violation[];
}

const MAX_MESSAGE_LENGTH = 4000;

export function verdictOf(findings: Finding[], segment: Segment, documentNode: number): Verdict {
  const placed = (isWarning: boolean): Violation[] => {
    const chosen = findings.filter((finding) => finding.isWarning === isWarning).slice(0, MAX_VIOLATIONS);
    if (chosen.length === 0) return [];
    const report = new Report(new TreeReader(segment, false));
    for (const finding of chosen) {
      const isElsewhere = finding.segment !== segment;
      const file = isElsewhere ? `in ${finding.segment.documents.firstUri}: ` : '';
      report.add(
        isElsewhere ? documentNode : finding.node,
        file + messageOf(finding),
        [],
        finding.assertion?.source.token('id'),
      );
    }
    return report.violations(documentNode, xmlVersionOf(segment, documentNode));
  };
  return { violations: placed(false), warnings: placed(true) };
}

function messageOf({ message, diagnostics, assertion }: Finding): string {
  const unexplained = `${assertion?.isReport ? 'found' : 'expected'} ${assertion?.testText.replace(/\s+/g, ' ')}`;
  const text = [message, ...diagnostics].filter(Boolean).join(' ') || unexplained;
  return text.length > MAX_MESSAGE_LENGTH ? `${text.slice(0, MAX_MESSAGE_LENGTH).toWellFormed()}…` : text;
}
