// The router offers a form to every `body` schema, but a form holds only flat text. So it is listed
// only for a schema that takes each of its fields in that way.

import type { Schema } from '../router/schema.ts'
import type { Components } from './components.ts'
import { branchesOf, type Keys, takes } from './text-fields.ts'
import type { JsonObject } from './types.ts'
import { sampleOf } from './unmet-fields.ts'

/** Whether a form can carry all that `described`, the JSON Schema of `body`, allows. */
export function fitsForm(body: Schema, described: JsonObject, components: Components): boolean {
  /** Whether each branch of a union or an intersection passes. One that contains itself does not. */
  function every(
    given: JsonObject,
    passes: (branch: JsonObject) => boolean,
    outer: JsonObject[] = [],
  ): boolean {
    const schema = components.follow(given)
    const branches = branchesOf(schema) ?? (schema.allOf as JsonObject[] | undefined)
    if (!branches || schema.type) return passes(schema)
    return (
      !outer.includes(schema) && branches.every((each) => every(each, passes, [...outer, schema]))
    )
  }

  function takesText(field: JsonObject, keys: Keys): boolean {
    const values = (field.enum ?? [field.const]) as unknown[]
    if (field.type === 'string' || values.every((value) => typeof value === 'string')) return true
    const text = sampleOf(field)?.texts[0]
    // The refusal of an object shows that the schema came as far as this field.
    return !!text && takes(body, keys, text) === true && takes(body, keys, {}) === false
  }

  const fitsField = ([name, described]: [string, JsonObject]) =>
    every(described, (field) =>
      field.type === 'array' && field.items && !field.prefixItems
        ? every(field.items as JsonObject, (item) => takesText(item, [name, 0]))
        : takesText(field, [name]),
    )

  return every(described, ({ type, properties = {}, additionalProperties }) => {
    const fields = Object.entries(properties as Record<string, JsonObject>)
    // The values of a record, under any name.
    if (Object.keys(additionalProperties ?? {}).length)
      fields.push(['other', additionalProperties as JsonObject])
    return type === 'object' && fields.every(fitsField)
  })
}
