import type { Reason } from '../../errors';
import type { Action } from '../../flowchart/chart';
import type { State } from '../../flowchart/names';
import { reasonsAgainst } from '../../mixin/ask';
import { currentState } from '../../mixin/members';
import { jsonSchemaOf } from '../forms/json-schema-of';
import { toProblem } from '../http/problem';
import type { JsonSchema } from '../json-schema';
import type { RequestContext } from '../request-context';
import { actionLabel, stateLabel } from './labels';

export interface ActionView {
  readonly name: string;
  readonly label: string;
  /** The state of its chart that the reasons are for. */
  readonly from: State;
  readonly allowed: boolean;
  readonly reasons: readonly Reason[];
  readonly input: JsonSchema | null;
}

const FORBIDDEN: Reason = { code: 'FORBIDDEN', message: 'You lack the permission for it.' };

async function reasonsFor(
  context: RequestContext,
  record: object,
  action: Action,
  permitted: boolean,
  isVote: boolean,
): Promise<Reason[]> {
  const { chart, rulesFrom } = action;
  const state = currentState(record, chart);
  const from = chart.stateByValue.get(state);
  if (!from || !rulesFrom.has(from)) {
    return [
      {
        code: 'INVALID_TRANSITION',
        message: context.t('Not possible in the state "{state}".', {
          state: context.t(stateLabel(chart, state)),
        }),
      },
    ];
  }
  // A condition's reasons may tell of the record, so they are only for those who may act.
  if (!permitted) return [FORBIDDEN];
  // Only the vote that decides meets the conditions.
  if (isVote) return [];
  try {
    const reasons = await reasonsAgainst(record, action.name, { by: context.user }, true);
    return reasons.map(({ code, message }) => ({ code, message }));
  } catch (error) {
    const { code, detail } = toProblem(error, (cause) => context.store.report(cause));
    return [{ code, message: detail }];
  }
}

export async function actionView(
  context: RequestContext,
  record: object,
  action: Action,
  permitted: boolean,
  isVote = false,
): Promise<ActionView> {
  const from = currentState(record, action.chart);
  const reasons = await reasonsFor(context, record, action, permitted, isVote);
  return {
    name: action.name,
    label: actionLabel(action, from),
    from,
    allowed: reasons.length === 0,
    reasons,
    input: action.input ? jsonSchemaOf(action.input) : null,
  };
}
