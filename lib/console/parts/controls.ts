import { controlName, defaultTexts, type Field } from '../forms/fields';
import type { RejectedForm, RequestContext } from '../request-context';
import { attributes, type Content, fill, type Html, html } from './html';

const KEYBOARDS: Readonly<Record<string, string>> = { email: 'email', uri: 'url' };
const DATE_TYPES: Readonly<Record<string, string>> = { date: 'date', time: 'datetime-local' };
const LONG_TEXT = 200;

export function labelled(id: string, label: Content, control: Content, below?: Content): Html {
  return html`<div class="field"><label for="${id}">${label}</label>${control}${below}</div>`;
}

export function textarea(marks: Parameters<typeof attributes>[0], value: string): Html {
  // A browser drops a line break that opens the element.
  return html`<textarea ${attributes(marks)}>${`\n${value}`}</textarea>`;
}

export function optional({ t }: RequestContext, label: string): Html {
  return html`${label} <span class="muted">${t('(optional)')}</span>`;
}

export const fieldLabel = ({ t, label }: RequestContext, { schema, path }: Field): string =>
  schema.title === undefined ? path.map(label).join(': ') || t('Data') : t(schema.title);

const choiceLabel = ({ t }: RequestContext, choice: unknown): string =>
  t(typeof choice === 'boolean' ? (choice ? 'Yes' : 'No') : String(choice));

function element(
  context: RequestContext,
  { kind, schema, choices }: Field,
  marks: Parameters<typeof attributes>[0],
  value: string,
): Html {
  if (kind === 'choice') {
    const options = choices.map((choice) => {
      const chosen = attributes({ value: String(choice), selected: String(choice) === value });
      return html`<option ${chosen}>${choiceLabel(context, choice)}</option>`;
    });
    return html`<select ${attributes(marks)}>
      <option value="">${context.t('Choose…')}</option>
      ${options}
    </select>`;
  }
  const isLong = kind === 'text' && (schema.maxLength ?? 0) > LONG_TEXT && !schema.format && !marks.type;
  if (kind === 'json' || kind === 'lines' || isLong) {
    return textarea({ ...marks, rows: 3, class: kind === 'json' && 'mono' }, value);
  }
  // A browser sends nothing for a number input that it cannot read, so numbers are typed as text.
  // The keypads for numbers have no minus sign.
  const keypad =
    kind === 'number' && (schema.minimum ?? -1) >= 0 && (schema.type === 'integer' ? 'numeric' : 'decimal');
  const type = DATE_TYPES[kind] ?? marks.type ?? 'text';
  return html`<input
    ${attributes({ ...marks, type, inputmode: keypad || KEYBOARDS[schema.format ?? ''], value })}
  />`;
}

function hintOf({ t, zone }: RequestContext, { kind, schema: { description } }: Field): Content {
  const form = {
    json: t('As JSON.'),
    lines: t('One on each line.'),
    time: fill(t('In {zone}.'), { zone: html`<span data-zone-name>${zone}</span>` }),
  } as Record<string, Content>;
  return (description ?? form[kind]) && [description && t(description), ' ', form[kind]];
}

export function problemsOf({ path }: Field, rejectedForm: RejectedForm | undefined): string[] {
  const own = path.join('.');
  return (rejectedForm?.problem.problems ?? [])
    .filter((problem) => own === '' || `${problem.path}.`.startsWith(`${own}.`))
    .map(({ message = '' }) => message);
}

/** One field, with what was typed in it and what is wrong with that, if its form was turned down. */
export function control(
  context: RequestContext,
  field: Field,
  rejectedForm: RejectedForm | undefined,
  autofocus: boolean,
): Html {
  const { kind, path, required, choices } = field;
  const [id, name] = [context.newId(), controlName(field)];
  const isSecret = kind === 'text' && context.store.scrubber.isSecret(path.at(-1) ?? '');
  const values = isSecret
    ? []
    : (rejectedForm?.form.getAll(name) ?? defaultTexts(field, context.zone, context.language.decimalSign));
  const [problems, hint] = [problemsOf(field, rejectedForm), hintOf(context, field)];
  const text = fieldLabel(context, field);
  const label = required || kind === 'checkbox' ? text : optional(context, text);
  const below = html`<div id="${id}-about">
    ${hint && html`<p class="hint">${hint}</p>`}${problems.map((problem) => html`<p class="error">${context.t(problem)}</p>`)}
  </div>`;
  const marks = {
    id,
    name,
    autofocus,
    'aria-describedby': `${id}-about`,
    'aria-invalid': problems.length > 0 && 'true',
  };
  if (kind === 'checkbox') {
    const box = attributes({ ...marks, checked: values.length > 0 });
    return html`<div class="field">
      <label class="check"><input type="checkbox" ${box} />${label}</label>${below}
    </div>`;
  }
  if (kind === 'choices') {
    const boxes = choices.map((choice) => {
      const box = attributes({ name, value: String(choice), checked: values.includes(String(choice)) });
      return html`<label class="check"
        ><input type="checkbox" ${box} />${choiceLabel(context, choice)}</label
      >`;
    });
    return html`<fieldset class="field" aria-describedby="${id}-about">
      <legend>${label}</legend>
      ${boxes}${below}
    </fieldset>`;
  }
  const secret = isSecret && { type: 'password', autocomplete: 'off' };
  return labelled(
    id,
    label,
    element(context, field, { ...marks, 'aria-required': required && 'true', ...secret }, values[0] ?? ''),
    below,
  );
}
