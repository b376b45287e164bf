import { InvalidInput, InvalidTransition, type Reason, TransitionRefused } from '../../errors';
import type { Chart } from '../../flowchart/chart';
import type { State } from '../../flowchart/names';
import type { Call } from '../../flowchart/transition';
import { reasonsAgainst } from '../../mixin/ask';
import { fire, fireAndSave } from '../../mixin/fire';
import { currentState } from '../../mixin/members';
import { isIn, knownState } from '../known-state';
import { listReasons, type MatcherResult, modelOfSubject, show, matcherResult } from './matcher';

/** Undefined if it moved. What a hook throws is no verdict on the chart, so it goes on to the test. */
async function obstaclesTo(
  entity: object,
  action: string,
  call: Call,
  save: boolean,
): Promise<Reason[] | undefined> {
  try {
    const moved = await (save ? fireAndSave : fire)(entity, action, call);
    return moved ? undefined : await reasonsAgainst(entity, action, call, true);
  } catch (error) {
    const kinds = [InvalidTransition, InvalidInput, TransitionRefused];
    if (kinds.some((kind) => error instanceof kind)) return [error as Reason];
    throw error;
  }
}

function adviceOnAutomaticMoves({ automatic, stateByValue }: Chart, value: State): string {
  const state = stateByValue.get(value);
  const names = automatic
    .filter(({ rulesFrom }) => state && rulesFrom.has(state))
    .map(({ name }) => show(name));
  if (names.length === 0) return '';
  return `\nAn automatic move (${names.join(', ')}) waits for a save. To include it, pass { save: true }.`;
}

export async function toTransition(
  received: unknown,
  action: string,
  expected?: State | (Call & { from?: State; to?: State; save?: boolean }),
): Promise<MatcherResult> {
  const model = modelOfSubject('toTransition', received);
  const entity = received as object;
  const { chart } = model.action(action);
  const {
    from,
    to,
    save = false,
    ...call
  } = typeof expected === 'object' ? expected : { from: undefined, to: expected, save: false };
  const [source, target] = [from, to].map((state) =>
    state === undefined ? undefined : knownState(chart, state, 'toTransition'),
  );
  const move = `move${source ? ` from ${show(from)}` : ''}${target ? ` to ${show(to)}` : ''} on ${show(action)}`;
  const say = (pass: boolean, found: string): MatcherResult => matcherResult(pass, model.name, move, found);

  const before = currentState(entity, chart);
  if (source && !isIn(before, source)) {
    return say(false, `It is in state ${show(before)}, so the action was not fired.`);
  }
  const obstacles = await obstaclesTo(entity, action, call, save);
  if (obstacles) return say(false, `It stayed in state ${show(before)}:${listReasons(obstacles)}`);
  const after = currentState(entity, chart);
  const pass = !target || isIn(after, target);
  const advice = pass || save ? '' : adviceOnAutomaticMoves(chart, after);
  return say(pass, `It moved from ${show(before)} to ${show(after)}.${advice}`);
}
