import type { Behaviour } from '../behaviour';
import type { Node } from '../../tree';
import { action } from './action';
import { assign } from './assign';
import { branch } from './branch';
import { detach } from './detach';
import { each } from './each';
import { finish } from './finish';
import { message } from './message';
import { operation } from './operation';
import { parallel } from './parallel';
import { repeat } from './repeat';
import { sequence } from './sequence';
import { sleep } from './sleep';
import { step } from './step';
import { waitFor } from './wait-for';
import { waitUntil } from './wait-until';
import { within } from './within';

const BEHAVIOURS: Record<Node['kind'], unknown> = {
  action,
  assign,
  branch,
  command: step,
  detach,
  each,
  finish,
  message,
  operation,
  parallel,
  repeat,
  sequence,
  sleep,
  step,
  transaction: within,
  waitFor,
  waitUntil,
  within,
};

export function behaviourOf(node: Node): Behaviour<Node> {
  return BEHAVIOURS[node.kind] as Behaviour<Node>;
}
