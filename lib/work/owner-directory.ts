import type { EntityManager } from 'typeorm';
import { InvalidDefinition } from '../errors';
import { describeValue, listOf } from '../flowchart/definition-reader';
import { ofTenant } from '../storage/reading/matching';
import { nextPage } from '../storage/reading/pages';
import { selectByKey } from '../storage/rows/select-by-key';
import type { Store } from '../storage/store';
import type { Question, Workowner } from '../workchart/compiled-workchart';
import { isSameOwner, requireWorkowner, workownerOf } from '../workchart/owners';
import { readGroup } from '../workchart/values';
import { withOwnerRelations } from './owner-relations';
import type { SubjectTypes } from './subject-types';

const PAGE = 1_000;

/** The `groups` and `members` options of the flow. */
export interface SharedQuestions {
  readonly groups: Question | undefined;
  readonly members: Question | undefined;
}

interface Search {
  readonly enough: number;
  readonly tenant: string | null;
}

const distinct = <T>(values: readonly (T | undefined)[]): T[] =>
  [...new Set(values)].filter((value) => value !== undefined);

function peopleIn(answer: unknown, group: string): object[] {
  if (answer === null || answer === undefined || Array.isArray(answer)) return (answer ?? []) as object[];
  throw new InvalidDefinition(
    `"members" must give a list, and gave ${describeValue(answer)} for "${group}".`,
  );
}

/**
 * Asks the application about its people. What a class does not say of a model is taken from the flow's options,
 * and failing those from the other classes.
 */
export class OwnerDirectory {
  private readonly declared: readonly Workowner[];

  constructor(
    private readonly store: Store,
    types: SubjectTypes,
    private readonly shared: SharedQuestions,
  ) {
    this.declared = types.classes.flatMap(({ workchart }) => workchart.owners);
  }

  /** `owner` is undefined for a run. `asked` keeps a function from being called twice for one person. */
  async groupsOf(
    person: object,
    owner: Workowner | undefined,
    manager: EntityManager,
    asked = new Map<Question, unknown>(),
  ): Promise<string[]> {
    const groups = [];
    for (const question of this.groupQuestions(owner, ({ model }) => person instanceof model())) {
      if (!asked.has(question)) asked.set(question, await question(person, manager));
      const answer = asked.get(question);
      const names = answer instanceof Set ? [...(answer as Set<unknown>)] : listOf(answer);
      for (const name of names)
        groups.push(readGroup(name, `Each of the groups of ${person.constructor.name}`) ?? undefined);
    }
    return distinct(groups);
  }

  /** A person as they are stored now. Null for one who has been deleted. */
  async reread(person: object, manager: EntityManager): Promise<object | null> {
    const metadata = this.store.catalog.metadataOf(person.constructor);
    const where = metadata?.getEntityIdMap(person);
    return metadata && where ? await manager.findOne(metadata.target, { where, cache: false }) : null;
  }

  /**
   * With no group, everyone. `owners` is empty for a run. It stops looking once it has `enough`. What the application's
   * `members` gives may still be of other tenants.
   */
  async membersOf(
    group: string | null,
    owners: readonly Workowner[],
    manager: EntityManager,
    tenant: string | null,
    enough = Infinity,
  ): Promise<object[]> {
    if (owners.length === 0 && group !== null && this.shared.members)
      return await this.ask(this.shared.members, group, manager, tenant);
    const found = [];
    for (const owner of owners.length > 0 ? owners : this.oneOwnerPerModel())
      found.push(await this.membersIn(owner, group, manager, { enough, tenant }));
    return found.flat();
  }

  /** The person, or whoever stands in for them, however many steps away. Null if all of those are absent. */
  async present(
    person: object,
    owners: readonly Workowner[],
    manager: EntityManager,
  ): Promise<object | null> {
    const absent: object[] = [];
    for (let current = person; !absent.some((other) => isSameOwner(owners, other, current));) {
      const [asked, substitute] = [current, workownerOf(owners, current)?.substitute];
      if (!substitute) return current;
      const standIn = await withOwnerRelations(this.store, manager, owners, [asked], () =>
        substitute(asked, manager),
      );
      if (standIn === null || standIn === undefined) return current;
      requireWorkowner(owners, standIn, 'A substitute');
      absent.push(current);
      current = standIn;
    }
    return null;
  }

  /** Calls `present` for each person, and leaves out those for whom it gives null. */
  async allPresent(
    people: readonly object[],
    owners: readonly Workowner[],
    manager: EntityManager,
  ): Promise<readonly object[]> {
    const asked = people.filter((person) => workownerOf(owners, person)?.substitute);
    if (asked.length === 0) return people;
    return await withOwnerRelations(this.store, manager, owners, asked, async () => {
      const found = [];
      for (const person of people) found.push(await this.present(person, owners, manager));
      return found.filter((person) => person !== null);
    });
  }

  private async ask(
    members: Question,
    group: string,
    manager: EntityManager,
    tenant: string | null,
  ): Promise<object[]> {
    const key = tenant === null ? [] : [this.store.tenancy.valueOf(tenant)];
    return peopleIn(await members(group, manager, ...key), group);
  }

  private groupQuestions(owner: Workowner | undefined, fits: (other: Workowner) => boolean): Question[] {
    const given = owner?.groups ?? this.shared.groups;
    return given ? [given] : distinct(this.declared.filter(fits).map(({ groups }) => groups));
  }

  private oneOwnerPerModel(): Workowner[] {
    const { groups } = this.shared;
    const models = new Map(this.declared.map((owner) => [owner.model(), owner]));
    return [...models.values()].map((owner) => ({ ...owner, groups, members: undefined }));
  }

  private async membersIn(
    owner: Workowner,
    group: string | null,
    manager: EntityManager,
    search: Search,
  ): Promise<object[]> {
    if (group === null) return await this.scan(owner, manager, search, () => true);
    if (owner.members) {
      const members = await this.ask(owner.members, group, manager, search.tenant);
      for (const member of members) requireWorkowner([owner], member, `Each member of "${group}"`);
      return members;
    }
    const isAlike = ({ model }: Workowner): boolean => model() === owner.model();
    const borrowed =
      this.shared.members ?? this.declared.find((other) => isAlike(other) && other.members)?.members;
    if (borrowed && !owner.groups)
      return (await this.ask(borrowed, group, manager, search.tenant)).filter(
        (member) => member instanceof owner.model(),
      );
    if (this.groupQuestions(owner, isAlike).length === 0) return [];
    return await this.scan(owner, manager, search, async (person) =>
      (await this.groupsOf(person, owner, manager)).includes(group),
    );
  }

  private async scan(
    owner: Workowner,
    manager: EntityManager,
    { enough, tenant }: Search,
    accepts: (person: object) => boolean | Promise<boolean>,
  ): Promise<object[]> {
    const shape = this.store.catalog.shapeOf(this.store.dataSource.getMetadata(owner.model()));
    const found: object[] = [];
    for (let after: unknown[] | undefined; found.length < enough;) {
      const query = nextPage(manager, shape, undefined, after, PAGE);
      const field = this.store.tenancy.fieldOf(shape.metadata);
      const page = await ofTenant(this.store, query, field, tenant ?? undefined).getRawMany<
        Record<string, unknown>
      >();
      const keys = page.map((record) => shape.key.ofRecord(record) as string);
      const people = await selectByKey(manager, shape, keys);
      for (const person of keys.flatMap((key) => people.get(key) ?? []))
        if (await accepts(person)) found.push(person);
      if (page.length < PAGE) break;
      after = shape.key.columns.map(({ databaseName }) => page.at(-1)?.[databaseName]);
    }
    return found;
  }
}
