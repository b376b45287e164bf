import { fieldsOf } from '../forms/fields';
import type { JsonSchema } from '../json-schema';
import { withoutNotice } from '../routing/return-path';
import type { Query, RejectedForm, RequestContext } from '../request-context';
import { control, fieldLabel, labelled, optional, problemsOf, textarea } from './controls';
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
  /** The id of the element to scroll back to. */
  readonly place?: string;
}

export interface FilledForm extends FormSpec {
  readonly input?: JsonSchema | null;
  readonly note?: boolean;
  /** Further controls, given what was sent in them. */
  readonly before?: (sent: URLSearchParams | undefined) => Content;
  readonly after?: FilledForm['before'];
}

/** Tells a page's forms apart. What it saw (`from`) is left out, so that a form which lost a race keeps what was typed. */
const keyOf = ({ path, hidden: { from: _from, ...hidden } = {} }: FormSpec): string =>
  [path, ...Object.values(hidden)].join(' ');

function rejectedFormOf({ rejectedForm }: RequestContext, spec: FormSpec): RejectedForm | undefined {
  return rejectedForm?.form.get('form') === keyOf(spec) ? rejectedForm : undefined;
}

export function hiddenInputs(values: Query | URLSearchParams): Content {
  return (values instanceof URLSearchParams ? [...values] : Object.entries(values)).map(
    ([name, value]) => value !== undefined && html`<input type="hidden" name="${name}" value="${value}" />`,
  );
}

/** What every post carries: where to come back to, who it is from, and the key that makes a repeat harmless. */
export function postInputs({ here, app, identity, formKey }: RequestContext): Content {
  return hiddenInputs({ back: withoutNotice(here), token: app.tokens.of(identity), once: formKey });
}

function frame(context: RequestContext, spec: FormSpec, controls: Content, style: string): Html {
  const { path, label, hidden, about, place } = spec;
  const inputs = [hiddenInputs({ ...hidden, form: keyOf(spec), place }), postInputs(context)];
  const marks = attributes({ class: spec.style, 'aria-label': about && `${label}: ${about}` });
  // Fields have no rules for the browser, as the schema judges them. Only it can see half a date, so it still validates.
  return html`<form method="post" action="${context.href(path)}" class="${style}">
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
  if (rejectedForm)
    rejectedForm.labels = new Map(fields.map((field) => [field.path.join('.'), fieldLabel(context, field)]));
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
        optional(context, context.t('Note')),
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
