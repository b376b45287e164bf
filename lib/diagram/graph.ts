import type { State } from '../flowchart/names';

export type Mark = 'visited' | 'current' | 'failed';

export interface Caption {
  readonly name: string;
  /** Lines of small print. */
  readonly details: readonly string[];
}

export interface GraphNode extends Caption {
  /** Letters, digits and underscores that are a keyword in no format. */
  readonly id: string;
  readonly shape: 'state' | 'step' | 'wait' | 'choice' | 'start' | 'end' | 'fork';
  readonly mark?: Mark | undefined;
  readonly group?: Group | undefined;
  readonly state?: State;
  readonly final?: boolean;
  readonly count?: number | undefined;
  readonly href?: string | undefined;
}

export interface Edge extends Caption {
  readonly from: GraphNode;
  readonly to: GraphNode;
  readonly visited: boolean;
  readonly timer?: boolean;
}

/** A frame around the nodes of a block. */
export interface Group {
  readonly id: string;
  readonly name: string;
  readonly group: Group | undefined;
}

/** What a diagram shows, in no format yet. */
export interface Graph {
  readonly kind: 'chart' | 'operation';
  readonly title: string;
  readonly direction: 'right' | 'down';
  readonly nodes: readonly GraphNode[];
  readonly edges: readonly Edge[];
  readonly groups: readonly Group[];
}

export const NO_CAPTION: Caption = { name: '', details: [] };

export function linesOf({ name, details }: Caption): string[] {
  return [name, ...details].filter((line) => line !== '');
}

/** For formats that have no badge, the count follows the name. */
export function linesWithCount({ name, details, count }: GraphNode): string[] {
  return linesOf({ name: count === undefined ? name : `${name} (${count})`, details });
}

/** The lines that declare a graph's nodes, with each group's inside its own. */
export function nestedLines(
  { nodes, groups }: Graph,
  write: { node(node: GraphNode): string; open(group: Group): string; close: string },
): string[] {
  const members = new Map<Group | undefined, (GraphNode | Group)[]>();
  for (const member of [...nodes, ...groups]) {
    if (!members.get(member.group)?.push(member)) members.set(member.group, [member]);
  }
  const inside = (group?: Group): string[] =>
    (members.get(group) ?? []).flatMap((member) =>
      'shape' in member
        ? write.node(member)
        : [write.open(member), ...inside(member).map((line) => `  ${line}`), write.close],
    );
  return inside();
}
