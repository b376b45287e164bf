import { escapeToBuffer } from 'hono/utils/html';
import { PLACEHOLDER } from '../language';

/** Markup that is safe as it is. Only the `html` tag and the diagrams make one. */
export class Html {
  constructor(readonly markup: string) {}
}

export type Content = Html | string | number | false | null | undefined | readonly Content[];

function render(content: Content): string {
  if (content instanceof Html) return content.markup;
  if (Array.isArray(content)) return content.map(render).join('');
  if (typeof content !== 'string' && typeof content !== 'number') return '';
  const buffer: [string] = [''];
  escapeToBuffer(String(content), buffer);
  return buffer[0];
}

const trimmed = new WeakMap<TemplateStringsArray, string[]>();

/** Escapes every value but other `Html`. Unlike hono's tag it trusts no field of a value, and is never a promise. */
export function html(literals: TemplateStringsArray, ...values: readonly Content[]): Html {
  let raw = trimmed.get(literals);
  if (!raw) trimmed.set(literals, (raw = literals.map((literal) => literal.replace(/\n\s+/g, '\n'))));
  return new Html(String.raw({ raw }, ...values.map(render)));
}

/** The names must be ours. `true` gives a bare attribute; `false` and `undefined` give none. */
export function attributes(values: Readonly<Record<string, string | number | boolean | undefined>>): Html {
  const present = Object.entries(values).filter(([, value]) => value !== undefined && value !== false);
  const spelt = present.map(([name, value]) => (value === true ? name : `${name}="${render(value)}"`));
  return new Html(spelt.join(' '));
}

/** Translated text with markup in its `{placeholders}`. */
export function fill(text: string, values: Readonly<Record<string, Content>>): Content {
  return text.split(PLACEHOLDER).map((part, position) => {
    if (position % 2 === 0) return part;
    return Object.hasOwn(values, part) ? values[part] : `{${part}}`;
  });
}
