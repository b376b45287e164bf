import { DateTime } from 'luxon';
import { controlName, type Field } from '../forms/fields';
import { humanize } from '../views/labels';
import type { RejectedForm, RequestContext } from '../request-context';
import { attributes, type Content, type Html, html } from './html';

const INPUT_TYPES: Readonly<Record<string, string>> = { email: 'email', uri: 'url' };
const LONG_TEXT = 200;

export function labelled(id: string, label: Content, control: Content, below?: Content): Html {
  return html`<div class="field"><label for="${id}">${label}</label>${control}${below}</div>`;
}

export function textarea(marks: Parameters<typeof attributes>[0], value: string): Html {
  // A browser drops a line break that opens the element.
  return html`<textarea ${attributes(marks)}>${`\n${value}`}</textarea>`;
}

const choiceLabel = (choice: unknown): string =>
  typeof choice === 'boolean' ? (choice ? 'Yes' : 'No') : String(choice);

function defaults({ kind, schema: { default: value } }: Field, zone: string): string[] {
  if (value === undefined || value === null || (kind === 'checkbox' && !value)) return [];
  if (kind === 'json') return [JSON.stringify(value)];
  if (kind === 'time') {
    return [DateTime.fromJSDate(new Date(value as string), { zone }).toFormat("yyyy-MM-dd'T'HH:mm")];
  }
  const texts = [value].flat().map(String);
  return kind === 'lines' ? [texts.join('\n')] : texts;
}

function element(
  { kind, schema, choices }: Field,
  marks: Parameters<typeof attributes>[0],
  value: string,
): Html {
  if (kind === 'choice') {
    const options = choices.map((choice) => {
      const chosen = attributes({ value: String(choice), selected: String(choice) === value });
      return html`<option ${chosen}>${choiceLabel(choice)}</option>`;
    });
    return html`<select ${attributes(marks)}>
      <option value="">Choose…</option>
      ${options}
    </select>`;
  }
  const isLong = kind === 'text' && (schema.maxLength ?? 0) > LONG_TEXT && !schema.format && !marks.type;
  if (kind === 'json' || kind === 'lines' || isLong) {
    return textarea({ ...marks, rows: 3, class: kind === 'json' && 'mono' }, value);
  }
  const types = { number: 'number', date: 'date', time: 'datetime-local' } as Record<string, string>;
  const type = types[kind] ?? marks.type ?? INPUT_TYPES[schema.format ?? ''] ?? 'text';
  const step = kind === 'number' && schema.type !== 'integer' && 'any';
  return html`<input ${attributes({ ...marks, type, step, value })} />`;
}

function hintOf({ kind, schema }: Field, zone: string): Content {
  const form = {
    json: 'As JSON.',
    lines: 'One on each line.',
    time: html`In <span data-zone-name>${zone}</span>.`,
  } as Record<string, Content>;
  return (schema.description ?? form[kind]) && [schema.description, ' ', form[kind]];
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
  const { kind, path, schema, required, choices } = field;
  const [id, name] = [context.newId(), controlName(field)];
  const isSecret = kind === 'text' && context.app.store.scrubber.isSecret(path.at(-1) ?? '');
  const values = isSecret ? [] : (rejectedForm?.form.getAll(name) ?? defaults(field, context.zone));
  const [problems, hint] = [problemsOf(field, rejectedForm), hintOf(field, context.zone)];
  const text = schema.title ?? (path.map(humanize).join(': ') || 'Data');
  const label = [text, !required && kind !== 'checkbox' && html` <span class="muted">(optional)</span>`];
  const below = html`<div id="${id}-about">
    ${hint && html`<p class="hint">${hint}</p>`}${problems.map((problem) => html`<p class="error">${problem}</p>`)}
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
      return html`<label class="check"><input type="checkbox" ${box} />${choiceLabel(choice)}</label>`;
    });
    return html`<fieldset class="field" aria-describedby="${id}-about">
      <legend>${label}</legend>
      ${boxes}${below}
    </fieldset>`;
  }
  const secret = isSecret && { type: 'password', autocomplete: 'off' };
  return labelled(id, label, element(field, { ...marks, required, ...secret }, values[0] ?? ''), below);
}
