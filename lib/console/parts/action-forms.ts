import type { ActionView } from '../views/action-view';
import type { RequestContext } from '../request-context';
import { foldedForm, type FormSpec } from './form';
import { type Content, html } from './html';
import { refusalOf } from './notices';

/** A form for each action that can fire, and then the others, disabled, with their reasons and `whose` they are. */
export function actionForms(
  context: RequestContext,
  actions: readonly ActionView[],
  targetOf: (action: ActionView) => Omit<FormSpec, 'label'>,
  { opensFirst = false, whose }: { opensFirst?: boolean; whose?: (action: ActionView) => string[] } = {},
): Content {
  const allowed = actions.filter((action) => action.allowed);
  const forms = allowed.map((action, position) => {
    const [label, { input }] = [context.t(action.label), action];
    return foldedForm(
      context,
      label,
      { ...targetOf(action), label, input, note: true },
      opensFirst && position === 0,
    );
  });
  const byReasons = new Map<string, ActionView[]>();
  const rank = ({ reasons }: ActionView): number => Number(reasons[0]?.code === 'INVALID_TRANSITION');
  for (const action of actions
    .filter((other) => !other.allowed)
    .sort((left, right) => rank(left) - rank(right))) {
    const reasons = [
      ...action.reasons.map((reason) => refusalOf(context, reason)),
      ...(whose?.(action) ?? []),
    ].join('\n');
    byReasons.set(reasons, [...(byReasons.get(reasons) ?? []), action]);
  }
  const barred = [...byReasons].map(([reasons, alike]) => {
    const id = context.newId();
    const buttons = alike.map(
      ({ label }) =>
        html`<button type="button" disabled aria-describedby="${id}">${context.t(label)}</button>`,
    );
    return html`<div class="barred">
      <div class="buttons">${buttons}</div>
      <p id="${id}">${reasons}</p>
    </div>`;
  });
  return [forms, barred];
}
