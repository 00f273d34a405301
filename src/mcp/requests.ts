// A tool call becomes the request that a client of the HTTP API would have sent.

import { isHeaderValue } from '../http/headers.ts'
import { isPlainObject } from '../util/checks.ts'
import { OF_THE_ENVELOPE } from './envelope.ts'
import type { ToolApp } from './options.ts'
import type { Tool } from './tools.ts'

/** Arguments that make no request. The message is for the model. */
export class BadArguments extends Error {}

/** Half of an emoji, which no URL can hold. */
const LONE_SURROGATE = /\p{Surrogate}/u

function textOf(value: unknown, where: string): string {
  if (typeof value === 'object')
    throw new BadArguments(`${where} must be a string, a number or a boolean.`)
  if (LONE_SURROGATE.test(`${value}`)) throw new BadArguments(`${where} is not valid Unicode.`)
  return `${value}`
}

/** The fields of one argument. Models write `null` for what they mean to leave out. */
function fieldsIn(args: Record<string, unknown>, part: string): Map<string, unknown> {
  const fields = args[part] ?? {}
  if (!isPlainObject(fields)) throw new BadArguments(`${part} must be an object.`)
  return new Map(Object.entries(fields).filter(([, value]) => value !== null))
}

function checkNames(given: Iterable<string>, known: string[], prefix = ''): void {
  for (const name of given) {
    if (known.includes(name)) continue
    const choice = known.map((each) => prefix + each).join(', ') || 'none'
    throw new BadArguments(`${prefix}${name} is no argument. This tool takes: ${choice}.`)
  }
}

function pathOf({ templates }: Tool, params: Map<string, unknown>): string {
  const namesOf = ({ groups }: Tool['templates'][number]) => groups.map(({ name }) => name)
  checkNames(params.keys(), [...new Set(templates.flatMap(namesOf))], 'params.')
  // The shortest path that has a place for each of the params.
  const template = templates.findLast((each) =>
    [...params.keys()].every((name) => namesOf(each).includes(name)),
  )
  if (!template) throw new BadArguments('These params cannot be given together.')
  const values = namesOf(template).map((name) => {
    if (!params.has(name)) throw new BadArguments(`params.${name} is missing.`)
    const text = textOf(params.get(name), `params.${name}`)
    // A regex sees the escaped text, so for one, escape no more than a path demands.
    return encodeURI(text).replace(/[/?#]/g, encodeURIComponent)
  })
  return template.shape.replaceAll('{}', () => values.shift() as string)
}

function urlOf(app: ToolApp, tool: Tool, args: Record<string, unknown>, origin: string): URL {
  const params = fieldsIn(args, 'params')
  const url = new URL(origin + pathOf(tool, params))
  // With the id "export" or "..", "/users/:id" would lead to a route that has not opted in.
  const { method, pattern } = tool.route
  const found = app.resolve(method, url.href)
  const arrivesWhole = ([name, value]: [string, unknown]) => found?.params[name] === `${value}`
  if (
    found?.route.pattern !== pattern ||
    found.route.method !== method ||
    ![...params].every(arrivesWhole)
  ) {
    throw new BadArguments(`These params do not fit ${pattern}.`)
  }
  for (const [name, values] of fieldsIn(args, 'query')) {
    for (const value of [values].flat())
      url.searchParams.append(name, textOf(value, `query.${name}`))
  }
  return url
}

function headersOf(tool: Tool, args: Record<string, unknown>, caller: Request): Headers {
  const headers = new Headers([...caller.headers].filter(([name]) => !OF_THE_ENVELOPE.test(name)))
  for (const [name, value] of fieldsIn(args, 'headers')) {
    checkNames([name.toLowerCase()], tool.headerNames, 'headers.')
    const text = textOf(value, `headers.${name}`)
    if (!isHeaderValue(text)) throw new BadArguments(`headers.${name} must be one line of ASCII.`)
    // The model never speaks over the caller.
    if (!headers.has(name)) headers.set(name, text)
  }
  if (!headers.has('accept')) headers.set('accept', 'application/json, */*;q=0.5')
  return headers
}

/** The request for a call of `tool`, with the credentials of `caller`. */
export function requestFor(
  app: ToolApp,
  tool: Tool,
  args: Record<string, unknown>,
  caller: Request,
  init: { origin: string; signal: AbortSignal },
): Request {
  checkNames(Object.keys(args), Object.keys(tool.listing.inputSchema.properties ?? {}))
  const { method } = tool.route
  const headers = headersOf(tool, args, caller)
  const body = args.body === undefined ? null : new TextEncoder().encode(JSON.stringify(args.body))
  if (body) {
    headers.set('content-type', 'application/json')
    headers.set('content-length', `${body.length}`)
  } else if (tool.listing.inputSchema.required?.includes('body')) {
    throw new BadArguments('body is missing.')
  }
  return new Request(urlOf(app, tool, args, init.origin), {
    method,
    headers,
    body,
    signal: init.signal,
  })
}
