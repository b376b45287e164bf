import type { DataSource, EntityMetadata } from 'typeorm';
import { InvalidArgument } from '../errors';
import { describeValue } from '../flowchart/definition-reader';
import { isStorableText } from '../flowchart/storable-text';
import { peekEntityState } from '../mixin/entity-state';
import type { EditorOptions } from '../workchart/task-editor';
import type { Catalog } from './catalog';
import type { ColumnField, Snapshot } from './rows/row-shape';
import { tenantField } from './rows/tenant-field';
import { KEY_LIMIT } from './tables/columns';

/** The key of a tenant: an integer, a UUID or text. */
export type TenantKey = string | number | bigint;

/** Confines a call to one tenant. */
export interface TenantCall {
  /** What belongs to another tenant, or to none, is then not found. Default: all tenants. */
  readonly tenant?: TenantKey;
}

/** Whether a call that names `tenant`, or names none, may see one of the library's rows. */
export function isVisibleIn(tenant: string | undefined, row: { readonly tenant?: string | null }): boolean {
  return tenant === undefined || row.tenant === tenant;
}

/** The `tenant` key of what the library shows, which is absent where there is no tenant. */
export function shownTenant({ tenant }: { readonly tenant?: string | null }): { tenant?: string } {
  return typeof tenant === 'string' ? { tenant } : {};
}

/** The `tenant` option: which tenant an entity or a person is of. The library's tables hold tenants as text. */
export class Tenancy {
  /** Of the first charted class that has the column. Undefined if the option is not set. */
  private readonly field: ColumnField | undefined;
  private readonly type: string | undefined;

  constructor(
    dataSource: DataSource,
    private readonly catalog: Catalog,
    readonly name: string | undefined,
    /** `inTenant` is set, so a row that is not found may only be hidden from this transaction. */
    readonly mayHideRows: boolean,
  ) {
    this.field = catalog.bindings.find(({ tenant }) => tenant)?.tenant;
    this.type = this.field && dataSource.driver.normalizeType(this.field.column);
    if (name !== undefined && !this.field) {
      throw new InvalidArgument(
        `The "tenant" option of connectFlowchart is "${name}", and no charted class has a column of that name. ` +
          'Give the name of the property that holds the tenant, such as "tenantId".',
      );
    }
    for (const { model } of catalog.bindings.flatMap(({ model }) => model.rules.owners))
      this.fieldOf(dataSource.getMetadata(model()));
  }

  get isOn(): boolean {
    return this.field !== undefined;
  }

  fieldOf(metadata: EntityMetadata): ColumnField | undefined {
    return tenantField(this.catalog.shapeOf(metadata), this.name);
  }

  /** Whether the items and jobs of a kind of subject belong to tenants. Those of runs do. */
  covers(subjectType: string): boolean {
    const own = this.isOn ? this.catalog.bindings.filter(({ key }) => key === subjectType) : undefined;
    return own !== undefined && (own.length === 0 || own.some(({ tenant }) => tenant));
  }

  /** A column's value as the library's tables hold it. */
  textOf(value: unknown): string | null {
    if (value === undefined || value === null) return null;
    const text = `${value as TenantKey}`;
    return this.type === 'uuid' || this.field?.column.type === 'uuid' ? text.toLowerCase() : text;
  }

  /** Converts a tenant's text to the value that the application's columns hold. */
  valueOf(tenant: string): TenantKey {
    return /^(tiny|small|medium)?int(eger|2|4)?$/.test(this.type ?? '') ? Number(tenant) : tenant;
  }

  /** Of an entity or a person. Undefined for one that is shared, and null for one that lacks its tenant. */
  of(entity: unknown): string | null | undefined {
    if (!this.isOn || typeof entity !== 'object' || entity === null) return undefined;
    const field = this.fieldOfInstance(entity);
    return field && this.textOf(field.read(entity));
  }

  /** Whether it has the column, and was loaded without it. */
  isUnloaded(entity: object): boolean {
    const field = this.fieldOfInstance(entity);
    return field !== undefined && field.read(entity) === undefined;
  }

  /** The tenant in which an entity's row is found, which is the old one while a change of it is unsaved. */
  storedIn({ tenant }: { tenant: ColumnField | undefined }, entity: object): string | null | undefined {
    return (
      tenant &&
      this.textOf(
        (peekEntityState(entity)?.snapshot as Snapshot | undefined)?.[tenant.slot] ?? tenant.read(entity),
      )
    );
  }

  /** Reads the `tenant` of a call. A key with no value is refused, as leaving it out would cover all tenants. */
  read(options: { readonly tenant?: unknown }): string | undefined {
    const { tenant } = options;
    if (!('tenant' in options) || (tenant === undefined && !this.isOn)) return undefined;
    if (!this.isOn)
      throw new InvalidArgument(
        '"tenant" needs the "tenant" option of connectFlowchart. Set that, or leave this out.',
      );
    const text = ['string', 'number', 'bigint'].includes(typeof tenant) ? this.textOf(tenant) : null;
    if (text !== null && text.length <= KEY_LIMIT && isStorableText(text) && this.fits(text)) return text;
    throw new InvalidArgument(
      `"tenant" must be the key of a tenant, as "${this.name}" holds it, not ${describeValue(tenant).slice(0, 80)}. Leave it out to cover all tenants.`,
    );
  }

  /** Why a person may not have the work of a tenant, or of a shared class. */
  refusal(person: object, tenant: string | null | undefined): string | undefined {
    const own = this.of(person);
    if (own === null) return `has no tenant, or was loaded without "${this.name}"`;
    return own === undefined || tenant === undefined || own === tenant ? undefined : 'is of another tenant';
  }

  /** What keeps the tasks of one subject with its own people. `tenant` is undefined for a shared one. */
  editorOptions(tenant: string | null | undefined): EditorOptions | undefined {
    return this.isOn
      ? { tenant: { key: tenant ?? null, refusal: (person) => this.refusal(person, tenant) } }
      : undefined;
  }

  private fieldOfInstance(entity: object): ColumnField | undefined {
    const metadata = this.catalog.metadataOf(peekEntityState(entity)?.model.type ?? entity.constructor);
    return metadata && this.fieldOf(metadata);
  }

  private fits(text: string): boolean {
    if (this.type === 'uuid') return /^[\da-f]{8}(-[\da-f]{4}){3}-[\da-f]{12}$/.test(text);
    return (
      !/^(tiny|small|medium|big)?int(eger|2|4|8)?$/.test(this.type ?? '') || /^(0|-?[1-9]\d*)$/.test(text)
    );
  }
}
