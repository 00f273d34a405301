// A param, a query field, a header and a form field are text, or a list of texts. Their schemas may
// allow more, such as `null` or an object, which a description must not offer.

import type { Schema } from '../router/schema.ts'
import { keysOf, tryValue } from '../router/single-values.ts'
import { isPromiseLike } from '../util/awaitable.ts'
import type { Components } from './components.ts'
import type { JsonObject } from './types.ts'

/** Property names, and 0 for the item of a list. */
export type Keys = (string | 0)[]

/** A schema's result for an input with only this value, where it gives one in time. */
export function tryAt(schema: Schema, keys: Keys, value: unknown) {
  const input = keys.reduceRight((inner, key) => (key === 0 ? [inner] : { [key]: inner }), value)
  const result = tryValue(schema, input)
  return isPromiseLike(result) ? undefined : result
}

/** Whether a schema takes a value at these keys. It is `undefined` where the schema does not tell. */
export function takes(schema: Schema, keys: Keys, value: unknown): boolean | undefined {
  const result = tryAt(schema, keys, value)
  return result && !result.issues?.some((issue) => keysOf(issue).join('.') === keys.join('.'))
}

export const branchesOf = ({ anyOf, oneOf }: JsonObject) =>
  (anyOf ?? oneOf) as JsonObject[] | undefined

function withoutNull(field: JsonObject): JsonObject {
  const rest = { ...field }
  if (rest.default === null) delete rest.default
  if (Array.isArray(rest.enum)) rest.enum = rest.enum.filter((value) => value !== null)
  if (Array.isArray(rest.type)) {
    const types = rest.type.filter((type) => type !== 'null')
    rest.type = types.length === 1 ? types[0] : types
  }
  return rest
}

/** As much of the field `name` of `schema` as text can carry, or `undefined` if that is nothing. */
export function asText(
  schema: Schema,
  name: string,
  described: JsonObject,
  components: Components,
): JsonObject | undefined {
  function narrow(given: JsonObject, keys: Keys, outer: JsonObject[]): JsonObject | undefined {
    const field = components.follow(given)
    if (outer.includes(field) || field.type === 'null' || field.const === null) return undefined
    const narrowed = narrowParts(withoutNull(field), keys, [...outer, field])
    // A component that loses nothing stays a reference.
    if (JSON.stringify(narrowed) === JSON.stringify(field)) return given
    const { description } = given
    return narrowed && description ? { ...narrowed, description } : narrowed
  }

  function narrowParts(field: JsonObject, keys: Keys, outer: JsonObject[]): JsonObject | undefined {
    const branches = branchesOf(field)
    if (branches) {
      const { anyOf, oneOf: _, ...rest } = field
      const kept = branches.flatMap<JsonObject>((branch) => narrow(branch, keys, outer) ?? [])
      if (kept.length > 1) return { ...field, [anyOf ? 'anyOf' : 'oneOf']: kept }
      return kept.length ? { ...kept[0], ...rest } : undefined
    }
    if (field.type === 'object') return asParsed(field, keys, '{}')
    if (field.type !== 'array') return field
    if (keys.length > 1) return asParsed(field, keys, '[]')
    if (!field.items || field.prefixItems) return field
    const items = narrow(field.items as JsonObject, [...keys, 0], outer)
    return items ? { ...field, items } : asParsed(field, keys, '[]')
  }

  /** Something nested can only come as one text, which the schema must parse itself. */
  function asParsed(field: JsonObject, keys: Keys, emptyJson: string): JsonObject | undefined {
    const takesJson = takes(schema, keys, emptyJson)
    if (takesJson === undefined) return field
    if (!takesJson) return undefined
    const text = { type: 'string', description: field.description }
    if (takes(schema, keys, 'no JSON')) return text
    return { ...text, contentMediaType: 'application/json', contentSchema: field }
  }

  return narrow(described, [name], [])
}
