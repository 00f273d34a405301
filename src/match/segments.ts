import { createMatcher, type Engine, type Matcher, mayCrossSlash } from '../pattern/matcher.ts'
import { expandOptionals } from '../pattern/optionals.ts'
import { hasOwnRegex, isOptional, type Part } from '../pattern/parse.ts'
import { joinPaths } from '../pattern/pathname.ts'
import { type Pattern, parsePattern, type RoutePattern } from '../pattern/pattern.ts'

/** What stands between two slashes of a pattern. The index has one branch for each kind. */
export type Segment =
  /** `users` */
  | { kind: 'literal'; text: string }
  /** `:id(\\d+)`, `v:major`, `*.png`: a group with a regex, or with text around it. */
  | { kind: 'constrained'; prefix: string; suffix: string; crossesSlashes: boolean }
  /** `:id` */
  | { kind: 'param'; name?: string }
  /** `*`, `:rest+` */
  | { kind: 'wildcard'; name?: string }

/** A pattern with each optional part either taken or left: `/a/:b?` has `/a/:b` and `/a`. */
export interface Variant {
  segments: Segment[]
  /** False where the segments only rank the route, as for a RegExp, and say nothing of its paths. */
  isIndexable: boolean
  /** Whether a path matches in this very variant, where its segments cannot tell. */
  fits: Matcher | undefined
}

/** A pattern under its prefix, ready for the index. */
export interface IndexedPattern extends Pick<Pattern, 'text' | 'shape'> {
  variants: Variant[]
  /** What decides once the segments fit. A simple pattern has none: its segments say it all. */
  parsed: Pattern | undefined
}

/**
 * Literal segments, `:name` and a last `*`, with no name twice, as in `/repos/:owner/files/*`. Most
 * routes are this simple. They need no parser, which keeps a cold start short.
 */
const SIMPLE = /^(?:\/[\w-][\w.-]*|(\/:[a-z]\w*)(?!.*\1\b))*(\/\*?)?$/i

/** The end of a pattern for a prefix itself and all under it, as mounts and scopes have. */
export const WHOLE_PREFIX = '{/*}?'

/** One pass makes both the segments and the shape, as this runs for every route of a cold start. */
function simplePattern(text: string): IndexedPattern | undefined {
  if (!SIMPLE.test(text)) return text.endsWith(WHOLE_PREFIX) ? wholePrefixPattern(text) : undefined
  const pieces = text.split('/')
  const segments: Segment[] = []
  for (let at = 1; at < pieces.length; at++) {
    const piece = pieces[at] as string
    if (piece[0] === ':') {
      segments[at - 1] = { kind: 'param', name: piece.slice(1) }
      pieces[at] = '{}'
    } else if (piece === '*') {
      segments[at - 1] = { kind: 'wildcard', name: '0' }
      pieces[at] = '{.*}'
    } else segments[at - 1] = { kind: 'literal', text: piece }
  }
  const variants = [{ segments, isIndexable: true, fits: undefined }]
  return { text, shape: pieces.join('/'), variants, parsed: undefined }
}

/** `/files{/*}?` is as simple as its two variants, `/files/*` and `/files`. */
function wholePrefixPattern(text: string): IndexedPattern | undefined {
  const under = simplePattern(`${text.slice(0, -WHOLE_PREFIX.length)}/*`)
  if (!under) return undefined
  const long = under.variants[0] as Variant
  const short = { ...long, segments: long.segments.slice(0, -1) }
  const shape = under.shape.replace('/{.*}', '</{.*}>?')
  return { text, shape, variants: [long, short], parsed: undefined }
}

export function indexPattern(
  prefix: string,
  input: RoutePattern,
  engine: Engine = createMatcher,
): IndexedPattern {
  const isPath = typeof input === 'string' && (input[0] === '/' || input === WHOLE_PREFIX)
  const text = isPath ? joinPaths(prefix, input) : ''
  const simple = text && engine === createMatcher && simplePattern(text)
  if (simple) return simple

  const parsed = parsePattern(prefix, input, engine)
  const expansions = expandOptionals(parsed.parts.pathname)
  const variants = expansions.map((parts): Variant => {
    const [beforeSlash, ...rest] = segmentsOf(parts)
    const startsWithSlash = beforeSlash?.kind === 'literal' && !beforeSlash.text
    const segments = startsWithSlash || !beforeSlash ? rest : [beforeSlash, ...rest]
    const isPlain = startsWithSlash && rest.every(({ kind }) => /literal|param/.test(kind))
    // The whole pattern might match through another variant, which has another rank.
    const needsTest = expansions.length > 1 && !isPlain && !parsed.opaque
    let match: Matcher | undefined
    const fits = (path: string) => (match ??= engine(parts, 'pathname'))(path)
    return {
      segments,
      isIndexable: startsWithSlash && !parsed.opaque,
      fits: needsTest ? fits : undefined,
    }
  })
  return { text: parsed.text, shape: parsed.shape, variants, parsed }
}

/** A part as a segment of its own, leaving out its prefix and suffix. */
function groupOf(part: Part): Segment {
  if (isOptional(part)) return { kind: 'wildcard' }
  if (part.name && !hasOwnRegex(part)) {
    return { kind: part.regex || part.modifier ? 'wildcard' : 'param' }
  }
  const crossesSlashes = !!part.modifier || mayCrossSlash(part.regex ?? '')
  return { kind: 'constrained', prefix: '', suffix: '', crossesSlashes }
}

export const crossesSlashes = (segment: Segment): boolean =>
  segment.kind === 'wildcard' || (segment.kind === 'constrained' && segment.crossesSlashes)

/** The text that every match of a segment starts with, and the text that it ends with. */
export function affixesOf(segment: Segment | undefined): { prefix: string; suffix: string } {
  if (segment?.kind === 'literal') return { prefix: segment.text, suffix: segment.text }
  return segment?.kind === 'constrained' ? segment : { prefix: '', suffix: '' }
}

/** Two pieces with no slash between them: `v` and `:major` make a constrained segment. */
function join(left: Segment, right: Segment): Segment {
  if (right.kind === 'literal' && !right.text) return left
  if (left.kind === 'literal' && !left.text) return right
  if (left.kind === 'wildcard' && right.kind === 'wildcard') return left
  if (left.kind === 'literal' && right.kind === 'literal') {
    return { kind: 'literal', text: left.text + right.text }
  }
  return {
    kind: 'constrained',
    prefix: affixesOf(left).prefix,
    suffix: right.kind === 'literal' ? affixesOf(left).suffix + right.text : '',
    crossesSlashes: crossesSlashes(left) || crossesSlashes(right),
  }
}

/** Splits parts at their slashes. The first segment is what stands before any slash. */
function segmentsOf(parts: Part[]): Segment[] {
  const segments: Segment[] = []
  let current: Segment = { kind: 'literal', text: '' }
  function addText(text: string) {
    for (const [index, piece] of text.split('/').entries()) {
      if (index) segments.push(current)
      const literal: Segment = { kind: 'literal', text: piece }
      current = index ? literal : join(current, literal)
    }
  }
  for (const part of parts) {
    // A part is still optional only in a pattern with too many variants. Its text may be absent.
    const { prefix, suffix } = isOptional(part) ? { prefix: '', suffix: '' } : part
    addText(prefix)
    if (part.name || part.modifier) current = join(current, groupOf(part))
    addText(suffix)
  }
  return [...segments, current]
}
