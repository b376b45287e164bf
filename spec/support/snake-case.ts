import { DefaultNamingStrategy } from 'typeorm';

const snake = (name: string) => name.replace(/(?<=[a-z\d])[A-Z]/g, '_$&').toLowerCase();

export class SnakeCase extends DefaultNamingStrategy {
  override tableName(className: string, given: string | undefined) {
    return given ?? snake(className);
  }

  override columnName(property: string, given: string | undefined, prefixes: string[]) {
    return snake([...prefixes, given ?? property].join('_'));
  }
}
