// A schema may ask for what no request can hold, such as `z.number()` in a query. Its description
// would promise a call that always gets a 422. Libraries do not say whether they convert, so each
// such field is tried once as it would arrive, and once as the value that it stands for.

import type { Schema } from '../router/schema.ts'
import type { Route } from '../router/types.ts'
import { createComponents } from './components.ts'
import { carriesBody, createConverter } from './schemas.ts'
import { templatesOf } from './templates.ts'
import { asText, branchesOf, type Keys, takes, tryAt } from './text-fields.ts'
import type { JsonObject, OpenApiOptions } from './types.ts'

interface Sample {
  /** How zod converts such text. */
  fix: string
  value: unknown
  /** The ways in which a request could spell the value. */
  texts: string[]
}

const hasType = ({ type }: JsonObject, name: string) => [type].flat().includes(name)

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
  if (hasType(field, 'boolean'))
    return { fix: 'z.stringbool()', value: true, texts: ['true', '1', 'on'] }
  if (!hasType(field, 'number') && !hasType(field, 'integer')) return undefined
  const value = Math.max(1, Number(field.minimum ?? 1))
  return { fix: 'z.coerce.number()', value, texts: [`${value}`] }
}

const takesOnlyValue = (schema: Schema, keys: Keys, { value, texts }: Sample) =>
  texts.every((text) => takes(schema, keys, text) === false) && takes(schema, keys, value)

/** Where zod keeps the schemas of an object's fields, and the object inside a wrapper or a pipe. */
interface ZodParts {
  _zod?: { def: { shape?: Record<string, Schema>; innerType?: Schema; in?: Schema } }
}

function fieldSchemaOf(schema: Schema, name: string): Schema | undefined {
  const def = (schema as ZodParts)._zod?.def
  const inner = def?.innerType ?? def?.in
  return inner ? fieldSchemaOf(inner, name) : def?.shape?.[name]
}

/** Whether "false" gives `true`, as "true" does. */
function readsFalseAsTrue(schema: Schema, keys: Keys): boolean {
  // An object gives no value while its other fields are missing, so the field is tried alone.
  const alone = fieldSchemaOf(schema, `${keys[0]}`)
  const path = alone ? keys.slice(1) : keys
  return ['false', 'true'].every((text) => {
    const result = tryAt(alone ?? schema, path, text)
    return (
      !result?.issues && path.reduce((value, key) => Object(value)[key], result?.value) === true
    )
  })
}

/** A sentence for each field of a route's schemas that no request can meet, or that misreads one. */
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
    if (!schema || (location === 'body' && !carriesBody(route.method))) continue
    const whole = converter.schemaOf(location, schema, 'input') ?? {}
    const isJson = location === 'body' && !components.holdsFile(whole)
    const seen = new Set<JsonObject>()
    const visit = (described: JsonObject, keys: Keys) => {
      const field = components.follow(described)
      const name = [location, ...keys].join('.')
      // Once for each component, which may contain itself.
      if (seen.has(field)) return
      seen.add(field)
      const sample = sampleOf(field, isJson)
      if (sample && takesOnlyValue(schema, keys, sample)) {
        sentences.push(
          `${name} arrives as text, which its schema refuses. Convert it, as ${sample.fix} does.`,
        )
      }
      // Any body may come as a form, whose fields are flat.
      const isFlat = keys.length > 0 && keys.slice(1).every((key) => key === 0)
      if (isFlat && hasType(field, 'boolean') && readsFalseAsTrue(schema, keys)) {
        sentences.push(
          `${name} reads the text "false" as true, as z.coerce.boolean() does. Use z.stringbool()${isJson ? ' for a form, or z.boolean() for JSON' : ''}.`,
        )
      }
      for (const branch of branchesOf(field) ?? []) visit(branch, keys)
      if (field.items) visit(field.items as JsonObject, [...keys, 0])
      // What text holds inside it, only the schema's own parser knows.
      if (!isJson && keys.length) return
      for (const [key, each] of Object.entries(field.properties ?? {})) {
        if (isJson || asText(schema, key, each, components)) visit(each, [...keys, key])
        else {
          sentences.push(
            `${name}.${key} arrives as text, so never as an object, a nested list or null. Use flat fields, or a JSON body.`,
          )
        }
      }
    }
    visit(whole, [])
  }
  // The branches of a union may share a mistake.
  return [...new Set(sentences)]
}
