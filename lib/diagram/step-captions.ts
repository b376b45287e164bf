import type { Node } from '../operations/tree';
import type { Caption } from './graph';
import { millisecondsInWords } from './words';

const present = (...parts: (string | false | undefined)[]): string[] =>
  parts.filter((part): part is string => !!part);

/** What the options that all nodes share add to one. */
export function traitsOf(node: Node): string[] {
  return present(
    (node.if ?? node.unless) && node.kind !== 'finish' && 'conditional',
    node.retry && node.retry.attempts > 1 && `${node.retry.attempts} attempts`,
    node.timeout !== undefined && `within ${millisecondsInWords(node.timeout)}`,
    node.undo && 'with undo',
  );
}

function kindInWords(node: Node): string | undefined {
  switch (node.kind) {
    case 'command':
      return 'command';
    case 'message':
      return node.reply ? 'message, awaits the reply' : 'message';
    case 'action':
      return node.action === node.name ? 'action' : `action ${node.action}`;
    case 'sleep':
      return node.label;
    case 'waitFor':
      return node.signal === node.name ? 'awaits the signal' : `awaits ${node.signal}`;
    case 'waitUntil':
      return node.every === undefined ? undefined : `asks every ${millisecondsInWords(node.every)}`;
    case 'assign':
      return 'task for a person';
    case 'each':
      return `for each ${node.as}${node.concurrency > 1 ? `, ${node.concurrency} at a time` : ''}`;
    case 'repeat':
      return node.times === undefined
        ? undefined
        : `${(node.until ?? node.while) ? 'up to ' : ''}${node.times} times`;
    case 'parallel':
      return node.wait === 'first' ? 'the first to end wins' : undefined;
    case 'detach':
      return 'not awaited';
    case 'transaction':
      return node.name === node.kind ? undefined : 'transaction';
    default:
      return undefined;
  }
}

/** A command's arguments are left out, as they may hold secrets. */
export function stepCaption(node: Node): Caption {
  return { name: node.name, details: present(kindInWords(node), traitsOf(node).join(', ')) };
}

export function blockName(node: Node): string {
  const { name, details } = stepCaption(node);
  if (node.kind === 'each' && name === node.kind) return details.join(', ');
  return details.length > 0 ? `${name}: ${details.join(', ')}` : name;
}
