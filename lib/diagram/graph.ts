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
  readonly shape: 'state' | 'any' | 'step' | 'wait' | 'choice' | 'start' | 'end' | 'fork';
  readonly mark?: Mark | undefined;
  readonly group?: Group | undefined;
  readonly state?: State;
  readonly final?: boolean;
  readonly hold?: boolean;
  readonly count?: number | undefined;
  readonly href?: string | undefined;
}

export interface Edge extends Caption {
  readonly from: GraphNode;
  readonly to: GraphNode;
  /** The arrow is drawn from the border of this group. `from` lies inside it, and serves only the layout. */
  readonly fromGroup?: Group | undefined;
  /** The same for its other end. */
  readonly toGroup?: Group | undefined;
  readonly visited: boolean;
  readonly timer?: boolean;
  readonly auto?: boolean;
  readonly resume?: boolean;
}

/** A frame around the nodes of an operation's block, or the box around the states of a parent. */
export interface Group {
  readonly id: string;
  readonly name: string;
  readonly group: Group | undefined;
  /** Only a parent has these three. */
  readonly state?: State;
  readonly details?: readonly string[];
  readonly hasCurrent?: boolean;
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

export function linesOf({ name, details = [] }: Caption | Group): string[] {
  return [name, ...details].filter((line) => line !== '');
}

/** For formats that have no badge, the count follows the name. */
export function linesWithCount({ name, details, count }: GraphNode): string[] {
  return linesOf({ name: count === undefined ? name : `${name} (${count})`, details });
}

/** The Graphviz attributes that end an arrow at the border of a group. They need `parentSettings`. */
export function clusterEnds({ fromGroup, toGroup }: Edge): string[] {
  return [
    ...(fromGroup ? [`ltail=cluster_${fromGroup.id}`] : []),
    ...(toGroup ? [`lhead=cluster_${toGroup.id}`] : []),
  ];
}

/** Graphviz ranks each cluster apart by default, which can put a parent's first state last. */
export function parentSettings({ groups }: Graph): string[] {
  return groups.some(({ state }) => state !== undefined) ? ['compound=true', 'newrank=true'] : [];
}

/** The lines that declare a graph's nodes, with each group's inside its own. */
export function nestedLines(
  { nodes, groups }: Graph,
  write: { node(node: GraphNode): string | string[]; open(group: Group): string; close: string },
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
