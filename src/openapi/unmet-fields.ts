// A schema may ask for what no request can hold, such as `z.number()` in a query. Its description
// would promise a call that always gets a 422. Libraries do not say whether they convert, so each
// such field is tried once as it would arrive, and once as the value that it stands for.

import type { Schema } from '../router/schema.ts'
import { keysOf, tryValue } from '../router/single-values.ts'
import type { Route } from '../router/types.ts'
import { isPromiseLike } from '../util/awaitable.ts'
import { createComponents } from './components.ts'
import { createConverter } from './schemas.ts'
import { templatesOf } from './templates.ts'
import type { JsonObject, OpenApiOptions } from './types.ts'

/** Property names, and 0 for the item of a list. */
export type Keys = (string | 0)[]

interface Sample {
  /** How zod converts such text. */
  fix: string
  value: unknown
  /** The ways in which a request could spell the value. */
  texts: string[]
}

/** A value that fits a field, where that is of a kind which arrives as text. */
export function sampleOf(field: JsonObject, isJson = false): Sample | undefined {
  if (field.format === 'date-time') {
    const value = new Date()
    return {
      fix: 'z.coerce.date()',
      value,
      texts: [value.toISOString(), value.toISOString().slice(0, 10)],
    }
  }
  if (isJson) return undefined
  if (field.type === 'boolean')
    return { fix: 'z.stringbool()', value: true, texts: ['true', '1', 'on'] }
  if (field.type !== 'number' && field.type !== 'integer') return undefined
  const value = Math.max(1, Number(field.minimum ?? 1))
  return { fix: 'z.coerce.number()', value, texts: [`${value}`] }
}

/** Whether a schema takes a value at these keys. It is `undefined` where the schema does not tell. */
export function takes(schema: Schema, keys: Keys, value: unknown): boolean | undefined {
  const input = keys.reduceRight((inner, key) => (key === 0 ? [inner] : { [key]: inner }), value)
  const result = tryValue(schema, input)
  if (!result || isPromiseLike(result)) return undefined
  return !result.issues?.some((issue) => keysOf(issue).join('.') === keys.join('.'))
}

const takesOnlyValue = (schema: Schema, keys: Keys, { value, texts }: Sample) =>
  texts.every((text) => takes(schema, keys, text) === false) && takes(schema, keys, value)

/** A sentence for each field of a route's schemas that no request can meet. */
export function unmetFieldsOf(
  route: Route,
  { toJsonSchema }: Pick<OpenApiOptions, 'toJsonSchema'>,
): string[] {
  const components = createComponents('#/')
  // Whoever describes the route reports what cannot be converted.
  const converter = createConverter(components, toJsonSchema, () => {})
  const paramNames = templatesOf(route.pattern)
    .flatMap(({ groups }) => groups)
    .map(({ name }) => name)
  const sentences = converter
    .fieldsOf('params', route.params)
    .filter(({ name, required }) => required && !paramNames.includes(name))
    .map(({ name }) => `params.${name} is required, but the pattern has no ":${name}".`)

  for (const location of ['params', 'query', 'headers', 'body'] as const) {
    const schema = route[location]
    if (!schema) continue
    const whole = converter.schemaOf(location, schema, 'input') ?? {}
    const isJson = location === 'body' && !components.holdsFile(whole)
    const seen = new Set<JsonObject>()
    const visit = (described: JsonObject, keys: Keys) => {
      const field = components.follow(described)
      // Once for each component, which may contain itself.
      if (seen.has(field)) return
      seen.add(field)
      const sample = sampleOf(field, isJson)
      if (sample && takesOnlyValue(schema, keys, sample)) {
        const name = [location, ...keys].join('.')
        sentences.push(
          `${name} arrives as text, which its schema refuses. Convert it, as ${sample.fix} does.`,
        )
      }
      if (field.items) visit(field.items as JsonObject, [...keys, 0])
      for (const [name, each] of Object.entries(field.properties ?? {}))
        visit(each, [...keys, name])
    }
    visit(whole, [])
  }
  return sentences
}
