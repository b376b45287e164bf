import { InvalidDefinition } from '../../../errors';
import type { Data } from '../../data';
import { compileText, MISSING, parsePath, readPath } from '../substitute';
import { COMPARISONS } from './compare';

type Term = (data: Data) => unknown;

const MAX_LENGTH = 1000;
const TOKEN = /\$\{[^}]*\}?|'[^']*'|"[^"]*"|-?\d+(?:\.\d+)?|[\p{L}_][\p{L}\p{N}_.]*|[=!<>]=+|&&|\|\||\S/gu;
const CONSTANTS = new Map<string, unknown>([
  ['true', true],
  ['false', false],
  ['null', null],
]);

class Parser {
  private readonly tokens: string[];

  constructor(private readonly source: string) {
    this.tokens = source.match(TOKEN) ?? [];
  }

  whole(): Term {
    const term = this.either();
    if (this.tokens.length === 0) return term;
    return this.refuse(
      `has "${this.tokens[0]}" where and, or, or one of ${[...COMPARISONS.keys()].join(' ')} should be`,
    );
  }

  private refuse(problem: string): never {
    throw new InvalidDefinition(`The condition "${this.source}" ${problem}.`);
  }

  private take(...choices: string[]): boolean {
    return choices.includes(this.tokens[0] ?? '') && this.tokens.shift() !== undefined;
  }

  private close(bracket: string): void {
    if (!this.take(bracket)) this.refuse(`lacks a "${bracket}"`);
  }

  private either(): Term {
    const terms = [this.both()];
    while (this.take('or', '||')) terms.push(this.both());
    return terms.length === 1 ? (terms[0] as Term) : (data) => terms.some((term) => term(data));
  }

  private both(): Term {
    const terms = [this.negation()];
    while (this.take('and', '&&')) terms.push(this.negation());
    return terms.length === 1 ? (terms[0] as Term) : (data) => terms.every((term) => term(data));
  }

  private negation(): Term {
    if (!this.take('not', '!')) return this.comparison();
    const term = this.negation();
    return (data) => !term(data);
  }

  private comparison(): Term {
    const left = this.operand();
    const compare = COMPARISONS.get(this.tokens[0] ?? '');
    if (!compare) return left;
    this.tokens.shift();
    const right = this.operand();
    return (data) => compare(left(data), right(data));
  }

  private existence(): Term {
    const bracketed = this.take('(');
    const field =
      /^\$\{(.*)\}$/s.exec(this.tokens.shift() ?? '')?.[1] ?? this.refuse('needs a ${field} after "exists"');
    if (bracketed) this.close(')');
    const path = parsePath(field);
    return (data) => readPath(data, path) !== MISSING;
  }

  private list(): Term {
    const items: Term[] = [];
    if (this.tokens[0] !== ']')
      do items.push(this.operand());
      while (this.take(','));
    this.close(']');
    return (data) => items.map((item) => item(data));
  }

  private operand(): Term {
    const token = this.tokens.shift() ?? this.refuse('ends where a value should be');
    if (token === 'exists') return this.existence();
    if (token === '[') return this.list();
    if (token === '(') {
      const term = this.either();
      this.close(')');
      return term;
    }
    if (token.startsWith('${')) return compileText(token);
    if (/^['"]./s.test(token)) return compileText(token.slice(1, -1));
    if (/^-?\d/.test(token)) {
      const exact = token.includes('.') || Number.isSafeInteger(Number(token));
      const value = exact ? Number(token) : BigInt(token);
      return () => value;
    }
    if (CONSTANTS.has(token)) return () => CONSTANTS.get(token);
    return this.refuse(
      `has "${token}" where a value should be. Write a field as \${name}, and text in quotes`,
    );
  }
}

/** Compiles a condition such as `${total} > 100 and not ${member}`. It can only read and compare. */
export function compileCondition(source: unknown): Term {
  if (typeof source === 'boolean') return () => source;
  if (typeof source !== 'string' || source.length > MAX_LENGTH) {
    throw new InvalidDefinition(
      `A condition is text of at most ${MAX_LENGTH} characters, such as \${total} > 100.`,
    );
  }
  return new Parser(source).whole();
}
