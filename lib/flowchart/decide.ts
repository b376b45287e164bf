import { type FieldProblem, InvalidInput, InvalidState, InvalidTransition, type Reason } from '../errors';
import { type Action, actionsFrom, type Flowstate, type Rule, stateNames } from './chart';
import type { CompiledHook } from './definition-reader';
import { andThen, isThenable, type MaybePromise } from './maybe-async';
import { Move, type MoveHost } from './move';
import type { State } from './names';
import { Refusal } from './refuse';
import { checkSchema } from './schema';
import type { Call } from './transition';

/** The move to make, or why each matching transition refused. */
export type Decision = Move | Reason[];

/** Of a missing input, a schema says no more than "Required", or what each of its fields lacks. */
function missingInput({ chart, name }: Action, found: readonly FieldProblem[]): InvalidInput {
  const missing = { path: '', message: `"${name}" needs an input. Pass it as ${name}({ input: … })` };
  const ofFields = found.filter(({ path }) => path !== '');
  const error = new InvalidInput(`${chart.className}.${name}`, [missing, ...ofFields]);
  // A form that shows each problem beside its field has no place for one more.
  return ofFields.length > 0 ? Object.assign(error, { problems: found }) : error;
}

/** The call with its input checked against the action's schema, defaults filled in. */
export function checkCall(action: Action, call: Call): MaybePromise<Call> {
  if (!action.input) return call;
  return andThen(checkSchema(action.input, call.input), (checked) => {
    if (!('problems' in checked)) return { ...call, input: checked.value };
    if (call.input === undefined || call.input === null) throw missingInput(action, checked.problems);
    throw new InvalidInput(`${action.chart.className}.${action.name}`, checked.problems);
  });
}

export function sourceState({ chart }: Action, value: unknown): Flowstate {
  const state = chart.stateByValue.get(value);
  if (state) return state;
  const remedy = 'Add the state to the chart, or repair the row with flow.forceState().';
  throw new InvalidState(chart.className, value, stateNames(chart), `${chart.stateColumn} holds`, remedy);
}

export function matchingRules(action: Action, from: Flowstate): readonly Rule[] {
  const rules = action.rulesFrom.get(from);
  if (rules) return rules;
  throw new InvalidTransition(
    action.chart.className,
    action.name,
    from.name,
    actionsFrom(action.chart, from),
  );
}

/** Why a condition's answer refuses, or undefined if it passes. */
export function reasonFor(answer: unknown, condition: CompiledHook, action: string): Reason | undefined {
  if (answer instanceof Refusal) return { code: answer.code, message: answer.message };
  if (answer) return undefined;
  const name = typeof condition.source === 'string' ? condition.source : condition.source.name;
  const subject = name && name !== 'condition' ? `The condition "${name}"` : 'A condition';
  return { code: 'REFUSED', message: `${subject} of "${action}" is not met` };
}

function firstRefusal(entity: object, move: Move, start: number): MaybePromise<Reason | undefined> {
  const { conditions } = Move.ruleOf(move);
  for (let position = start; position < conditions.length; position++) {
    const condition = conditions[position] as CompiledHook;
    const answer = condition(entity, move);
    if (answer === true) continue;
    if (isThenable(answer)) return refusalAfter(answer, entity, move, position);
    const reason = reasonFor(answer, condition, move.action);
    if (reason) return reason;
  }
  return undefined;
}

async function refusalAfter(
  answer: PromiseLike<unknown>,
  entity: object,
  move: Move,
  position: number,
): Promise<Reason | undefined> {
  const condition = Move.ruleOf(move).conditions[position] as CompiledHook;
  return reasonFor(await answer, condition, move.action) ?? firstRefusal(entity, move, position + 1);
}

function askBranch(entity: object, move: Move, branch: CompiledHook): MaybePromise<Move> {
  return andThen(branch(entity, move), (chosen) => {
    const { to, declared, resume } = Move.ruleOf(move);
    const allowed = (resume ? to : declared.to).map(({ name }) => name);
    move.to = to[allowed.indexOf(chosen as State)]?.name;
    if (move.to !== undefined) return move;
    const source = `the branch of "${move.action}" returned`;
    throw new InvalidState(
      Move.chartOf(move).className,
      chosen,
      allowed,
      source,
      'Return a state listed in "to".',
    );
  });
}

function chooseTarget(entity: object, move: Move): MaybePromise<Move> {
  const { branch } = Move.ruleOf(move);
  return branch ? askBranch(entity, move, branch) : move;
}

/**
 * Picks the first transition whose conditions pass, and its target. It changes nothing, and makes no promise
 * unless a condition or branch does.
 */
export function decide(
  host: MoveHost,
  entity: object,
  action: Action,
  from: Flowstate,
  call: Call,
  refusals?: Reason[],
): MaybePromise<Decision> {
  const rule = matchingRules(action, from)[refusals?.length ?? 0];
  if (!rule) return refusals ?? [];
  const move = new Move(host, action, rule, from, call);
  const refusal = firstRefusal(entity, move, 0);
  if (refusal === undefined) return chooseTarget(entity, move);
  return decideAfter(refusal, move, host, entity, action, from, call, refusals);
}

// Apart from `decide`, whose variables would otherwise be captured, and so allocated, on every move.
function decideAfter(
  refusal: MaybePromise<Reason | undefined>,
  move: Move,
  ...[host, entity, action, from, call, refusals = []]: Parameters<typeof decide>
): MaybePromise<Decision> {
  return andThen(refusal, (reason) =>
    reason ? decide(host, entity, action, from, call, [...refusals, reason]) : chooseTarget(entity, move),
  );
}
