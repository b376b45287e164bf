import { hasRules, type RuledClass } from './rules';

export type Fields = Record<string, unknown>;

/** What class-transformer's `@Type` records. */
interface TypeMetadata {
  readonly typeFunction?: (help: { newObject: object; object: object; property: string }) => unknown;
  readonly options?: {
    readonly discriminator?: {
      readonly property: string;
      readonly subTypes: readonly { readonly name: string; readonly value: unknown }[];
    };
  };
}

interface TypeStorage {
  findTypeMetadata(type: object, property: string): TypeMetadata | undefined;
}

let typeStorage: TypeStorage | null | undefined;

/** class-transformer is optional, and its main module has no way to read what `@Type` declared. */
function loadTypeStorage(): TypeStorage | null {
  try {
    return (module.require('class-transformer/cjs/storage') as { defaultMetadataStorage: TypeStorage })
      .defaultMetadataStorage;
  } catch (error) {
    if ((error as { code?: unknown }).code === 'MODULE_NOT_FOUND') return null;
    throw error;
  }
}

/** The fields to copy into an instance. class-validator finds its rules through the two that are left out. */
export function fieldsToCopy(value: object): [string, unknown][] {
  return Object.entries(value).filter(([key]) => key !== '__proto__' && key !== 'constructor');
}

export function withRules(type: unknown): RuledClass | undefined {
  return typeof type === 'function' && hasRules(type) ? (type as RuledClass) : undefined;
}

/** What the compiler recorded of a property's type, where `emitDecoratorMetadata` is on. */
export function designType(type: RuledClass, property: string): unknown {
  const reflect = Reflect as { getMetadata?: (key: string, target: unknown, property: string) => unknown };
  return reflect.getMetadata?.('design:type', type.prototype, property);
}

/** The class that `@Type` gives to `value`, which is the property of `owner` or an item of it. */
export function transformerType(type: RuledClass, owner: object, property: string, value: Fields): unknown {
  if (typeStorage === undefined) typeStorage = loadTypeStorage();
  const { typeFunction, options } = typeStorage?.findTypeMetadata(type, property) ?? {};
  const discriminator = options?.discriminator;
  const subType = discriminator?.subTypes.find(({ name }) => name === value[discriminator.property]);
  return subType?.value ?? typeFunction?.({ newObject: owner, object: owner, property });
}
