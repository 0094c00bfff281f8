import type { ReactNode } from 'react';
import { Form } from '../widgets/form.tsx';

interface QuestionFormProps {
  /** The label of its button. */
  verb: string;
  onSubmit: () => void;
  /** Shown below the bar. */
  options: ReactNode;
  /** The boxes of the bar. */
  children: ReactNode;
}

export function QuestionForm({ verb, onSubmit, options, children }: QuestionFormProps): ReactNode {
  return (
    <Form className="question" onSubmit={onSubmit}>
      <div className="bar">
        {children}
        <button type="submit" className="primary">
          {verb}
        </button>
      </div>
      {options}
    </Form>
  );
}
