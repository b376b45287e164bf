import { fieldsOf } from '../forms/fields';
import type { JsonSchema } from '../json-schema';
import { withNotice } from '../routing/back';
import type { Query, Setback, Visit } from '../visit';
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

function setbackOf({ setback }: Visit, spec: FormSpec): Setback | undefined {
  return setback?.form.get('form') === keyOf(spec) ? setback : undefined;
}

function frame(visit: Visit, spec: FormSpec, controls: Content, style: string): Html {
  const { path, label, hidden, about } = spec;
  const values = {
    ...hidden,
    form: keyOf(spec),
    back: withNotice(visit.here, undefined),
    token: visit.site.tokens.of(visit.identity),
  };
  const inputs = Object.entries(values).map(
    ([name, value]) => value !== undefined && html`<input type="hidden" name="${name}" value="${value}" />`,
  );
  const marks = attributes({ class: spec.style, 'aria-label': about && `${label}: ${about}` });
  // The schema's messages are the only ones: a browser's would differ from them, and hide them.
  return html`<form method="post" action="${visit.href(path)}" class="${style}" novalidate>
    ${inputs}${controls}<button type="submit" ${marks}>${label}</button>
  </form>`;
}

export function button(visit: Visit, spec: FormSpec): Html {
  return frame(visit, spec, null, 'inline');
}

export function form(visit: Visit, spec: FilledForm): Html {
  const setback = setbackOf(visit, spec);
  const fields = spec.input ? fieldsOf(spec.input) : [];
  const firstWrong = fields.find((field) => problemsOf(field, setback).length > 0);
  const id = visit.newId();
  const controls = [
    spec.before?.(setback?.form),
    fields.map((field) => control(visit, field, setback, field === firstWrong)),
    spec.after?.(setback?.form),
    fields.some(({ kind }) => kind === 'time') &&
      html`<input type="hidden" name="zone" value="${visit.zone}" />`,
    spec.note &&
      labelled(
        id,
        html`Note <span class="muted">(optional)</span>`,
        textarea({ id, name: 'note', rows: 2 }, setback?.form.get('note') ?? ''),
      ),
  ];
  return frame(visit, { style: 'primary', ...spec }, controls, 'filled');
}

/** A form that is folded away until it is wanted, or was turned down. */
export function foldedForm(visit: Visit, summary: Content, spec: FilledForm, open = false): Html {
  const isOpen = visit.setback ? setbackOf(visit, spec) !== undefined : open;
  return html`<details class="fold" ${attributes({ open: isOpen })}>
    <summary>${summary}</summary>
    ${form(visit, spec)}
  </details>`;
}
