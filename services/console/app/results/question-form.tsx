import type { ReactNode } from 'react';
import { Form } from '../widgets/form.tsx';

interface QuestionFormProps {
  /** The label of the submit button. */
  verb: string;
  onSubmit: () => void;
  /** Shown below the bar of input boxes. */
  options: ReactNode;
  /** The input boxes. */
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
