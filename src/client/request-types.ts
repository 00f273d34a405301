import type { ParamsOf } from '../pattern/param-types.ts'
import type { AllOf } from '../router/router-facts.ts'
import type { InputOf } from '../router/schema.ts'

type Scalar = string | number | boolean | bigint | Date
type Field<Value> = Value | readonly Value[] | null | undefined

/** A value that knows its own text, such as a `URL` or a decimal. */
type Written = { toJSON(): string | number }

/** What of an input a query or form can carry: values, and lists of them. */
type Carried<Input, Value> = Input extends readonly (infer Item)[]
  ? [Item] extends [Field<Value | Written>]
    ? Input
    : readonly (unknown extends Item ? Value : Extract<Item, Value | Written>)[]
  : Extract<Input, Field<Value | Written>>

/** A schema's input as fields of a query or form, where a coercing schema takes `unknown`. */
type Fields<Input, Value> = {
  [Key in keyof Input]: unknown extends Input[Key] ? Field<Value> : Carried<Input[Key], Value>
}

/** A schema's input without its files, which JSON would send as `{}`. */
type WithoutFiles<Input> = Input extends Blob
  ? 'A file cannot be sent in `json`. Use `form`.'
  : Input extends Scalar | Written | ((...args: never[]) => unknown)
    ? Input
    : Input extends readonly (infer Item)[]
      ? Item[] extends Input
        ? Input extends unknown[]
          ? WithoutFiles<Item>[]
          : readonly WithoutFiles<Item>[]
        : { [Key in keyof Input]: WithoutFiles<Input[Key]> }
      : Input extends object
        ? { [Key in keyof Input]: WithoutFiles<Input[Key]> }
        : Input

/** `{ [Key]: Value }`, which may be left out where `Value` requires nothing. */
type Slot<Key extends string, Value> =
  Record<never, never> extends Value ? { [_ in Key]?: Value } : { [_ in Key]: Value }

type ParamsSlot<Params> = keyof Params extends never
  ? { params?: never }
  : Slot<'params', { [Key in keyof Params]: Params[Key] | number }>

type QuerySlot<Options> = Options extends { query: infer Schema }
  ? Slot<'query', Fields<InputOf<Schema>, Scalar>>
  : { query?: Record<string, Field<Scalar>> }

type HeadersIn<Source> = Source extends { headers: infer Schema } ? Partial<InputOf<Schema>> : never

/** Never required, as the client's own `headers` may supply them. */
type HeadersSlot<Options, Declarations> = Options extends { headers: unknown }
  ? { headers?: NamedHeaders<Options | Declarations> }
  : [HeadersIn<Declarations>] extends [never]
    ? { headers?: HeadersInit }
    : { headers?: NamedHeaders<Declarations> | Headers | [string, string][] }

type NamedHeaders<Sources> = AllOf<HeadersIn<Sources>> & Record<string, string>

type OneBody<Json, Form, Body = never> =
  { json: Json; form?: never; body?: Body } | { form: Form; json?: never; body?: Body }

type NoRawBody = 'This route has a body schema. Send `json` or `form`, not `body`.'

type BodySlot<Method, Options> = Method extends 'GET' | 'HEAD'
  ? unknown
  : Options extends { body: infer Schema }
    ? OneBody<WithoutFiles<InputOf<Schema>>, Fields<InputOf<Schema>, Scalar | Blob>, NoRawBody>
    :
        | OneBody<unknown, Record<string, Field<Scalar | Blob>>>
        | { body?: BodyInit; json?: never; form?: never }

type Init<Method, Path, Options, Declarations> = Omit<RequestInit, 'method' | 'headers' | 'body'> &
  ParamsSlot<ParamsOf<Path>> &
  QuerySlot<Options> &
  HeadersSlot<Options, Declarations> &
  BodySlot<Method, Options>

/** What follows the path in a call. It may be left out where the route requires nothing. */
export type CallArguments<
  Method,
  Path,
  Options,
  Declarations,
  Call = Init<Method, Path, Options, Declarations>,
> = Record<never, never> extends Call ? [init?: Call] : [init: Call]
