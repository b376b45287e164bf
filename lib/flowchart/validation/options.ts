/** class-validator's `ValidatorOptions`. */
export interface ValidationOptions {
  readonly groups?: readonly string[];
  readonly always?: boolean;
  readonly strictGroups?: boolean;
  readonly skipMissingProperties?: boolean;
  readonly skipNullProperties?: boolean;
  readonly skipUndefinedProperties?: boolean;
  readonly stopAtFirstError?: boolean;
  readonly dismissDefaultMessages?: boolean;
  readonly validationError?: { readonly target?: boolean; readonly value?: boolean };
  /** Default: `false`, on every version of class-validator. */
  readonly forbidUnknownValues?: boolean;
  /** Deletes nothing. With `forbidNonWhitelisted`, it refuses unknown keys inside JSON values. */
  readonly whitelist?: boolean;
  readonly forbidNonWhitelisted?: boolean;
  readonly enableDebugMessages?: boolean;
}

/** The `validation` option, without the types of its class. */
export type Validation = ValidationOptions | ((entity: never, transition: never) => unknown);
