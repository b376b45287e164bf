import { CANDIDATE_LIMIT } from '../api/work-routes';
import type { RequestContext } from '../request-context';
import { ownerName } from '../views/work-view';
import { labelled } from './controls';
import { attributes, type Content, html } from './html';

/** People's titles by the names that a form sends. */
export type People = ReadonlyMap<string, string>;

export async function peopleOf(
  { describer, language }: RequestContext,
  people: readonly object[],
): Promise<People> {
  const views = await Promise.all(people.map((person) => describer.entity(person)));
  views.sort((left, right) => left.title.localeCompare(right.title, language.locale, { numeric: true }));
  return new Map(views.map((view) => [ownerName(view), view.title]));
}

/** There may be more people than were read, so an id can be typed too. One of them may have been left out. */
const isCutOff = (people: People): boolean => people.size >= CANDIDATE_LIMIT - 1;

export function personInput(
  { t }: RequestContext,
  id: string,
  people: People,
  chosen: string | null | undefined,
): Content {
  const options = [...people].map(
    ([value, title]) => html`<option ${attributes({ value, selected: value === chosen })}>${title}</option>`,
  );
  const marks = attributes({ id, name: 'to', required: true });
  if (isCutOff(people)) {
    return html`<input ${marks} list="${id}-people" value="${chosen}" /><datalist id="${id}-people">
        ${options}
      </datalist>`;
  }
  return html`<select ${marks}>
    <option value="">${t('Choose…')}</option>
    ${options}
  </select>`;
}

export function personControl(
  context: RequestContext,
  people: People,
  chosen: string | null | undefined,
): Content {
  const { t } = context;
  const id = context.newId();
  const hint = t('Pick one of the first {count} people, or type anyone’s id.', { count: CANDIDATE_LIMIT });
  return labelled(
    id,
    t('To'),
    personInput(context, id, people, chosen),
    isCutOff(people) && html`<p class="hint">${hint}</p>`,
  );
}
