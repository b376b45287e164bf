import type { RequestContext } from '../request-context';
import { labelled, textarea } from './controls';
import type { Content } from './html';

const TYPED = /^(input(\..*)?|note|source|key)$/;

const pathOf = (name: string): string[] => {
  const parts = (new URLSearchParams(`name=${name}`).get('name') ?? '').split('.');
  return parts.length > 1 ? parts.slice(1) : parts;
};

export const isSecretControl = ({ store }: RequestContext, name: string): boolean =>
  name.startsWith('input.') && store.scrubber.isSecret(pathOf(name).at(-1) ?? '');

export const controlLabel = (context: RequestContext, name: string): string =>
  pathOf(name).map(context.label).join(': ');

/** The controls of a form that the user filled in, less the secrets. */
export function typedEntries(context: RequestContext, form: URLSearchParams): [string, string][] {
  return [...form].filter(
    ([name, value]) => TYPED.test(name) && value.trim() !== '' && !isSecretControl(context, name),
  );
}

/** What was typed, for a page that no longer has the form that it was typed in. */
export function typedControls(context: RequestContext, form: URLSearchParams): Content[] {
  return typedEntries(context, form).map(([name, value]) => {
    const id = context.newId();
    const rows = Math.min(12, value.split('\n').length + Math.floor(value.length / 60));
    return labelled(id, controlLabel(context, name), textarea({ id, name, rows, readonly: true }, value));
  });
}
