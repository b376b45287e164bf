import { fieldsOf } from '../forms/fields';
import type { JsonSchema } from '../json-schema';
import { withNotice } from '../routing/return-path';
import type { Query, RejectedForm, RequestContext } from '../request-context';
import { control, labelled, problemsOf, textarea } from './controls';
import { attributes, type Content, type Html, html } from './html';

export interface FormSpec {
  /** Where it posts to, below the base. */
  readonly path: string;
  /** The text of its button. */
  readonly label: string;
  readonly hidden?: Query;
  readonly style?: 'primary' | 'danger';
  /** Ends the button's name for a screen reader, where a page has many alike. */
  readonly about?: string;
}

export interface FilledForm extends FormSpec {
  readonly input?: JsonSchema | null;
  readonly note?: boolean;
  /** Further controls, given what was sent in them. */
  readonly before?: (sent: URLSearchParams | undefined) => Content;
  readonly after?: FilledForm['before'];
}

/** Tells a page's forms apart. The state is left out, so that a form which lost a race keeps what was typed. */
const keyOf = ({ path, hidden: { from: _from, ...hidden } = {} }: FormSpec): string =>
  [path, ...Object.values(hidden)].join(' ');

function rejectedFormOf({ rejectedForm }: RequestContext, spec: FormSpec): RejectedForm | undefined {
  return rejectedForm?.form.get('form') === keyOf(spec) ? rejectedForm : undefined;
}

function frame(context: RequestContext, spec: FormSpec, controls: Content, style: string): Html {
  const { path, label, hidden, about } = spec;
  const values = {
    ...hidden,
    form: keyOf(spec),
    back: withNotice(context.here, undefined),
    token: context.app.tokens.of(context.identity),
  };
  const inputs = Object.entries(values).map(
    ([name, value]) => value !== undefined && html`<input type="hidden" name="${name}" value="${value}" />`,
  );
  const marks = attributes({ class: spec.style, 'aria-label': about && `${label}: ${about}` });
  // The schema's messages are the only ones: a browser's would differ from them, and hide them.
  return html`<form method="post" action="${context.href(path)}" class="${style}" novalidate>
    ${inputs}${controls}<button type="submit" ${marks}>${label}</button>
  </form>`;
}

export function button(context: RequestContext, spec: FormSpec): Html {
  return frame(context, spec, null, 'inline');
}

export function form(context: RequestContext, spec: FilledForm): Html {
  const rejectedForm = rejectedFormOf(context, spec);
  const fields = spec.input ? fieldsOf(spec.input) : [];
  const firstWrong = fields.find((field) => problemsOf(field, rejectedForm).length > 0);
  const id = context.newId();
  const controls = [
    spec.before?.(rejectedForm?.form),
    fields.map((field) => control(context, field, rejectedForm, field === firstWrong)),
    spec.after?.(rejectedForm?.form),
    fields.some(({ kind }) => kind === 'time') &&
      html`<input type="hidden" name="zone" value="${context.zone}" />`,
    spec.note &&
      labelled(
        id,
        html`Note <span class="muted">(optional)</span>`,
        textarea({ id, name: 'note', rows: 2 }, rejectedForm?.form.get('note') ?? ''),
      ),
  ];
  return frame(context, { style: 'primary', ...spec }, controls, 'filled');
}

/** A form that is folded away until it is wanted, or was turned down. */
export function foldedForm(context: RequestContext, summary: Content, spec: FilledForm, open = false): Html {
  const isOpen = context.rejectedForm ? rejectedFormOf(context, spec) !== undefined : open;
  return html`<details class="fold" ${attributes({ open: isOpen })}>
    <summary>${summary}</summary>
    ${form(context, spec)}
  </details>`;
}
