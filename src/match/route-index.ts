import type { Target } from '../pattern/components.ts'
import { type Groups, toGroups } from '../pattern/params.ts'
import type { Part } from '../pattern/parse.ts'
import { AffixTable } from './affix-table.ts'
import { type Found, findInOnePass } from './one-pass.ts'
import { comparePrecedence, serves } from './precedence.ts'
import type { IndexedPattern } from './segments.ts'
import { type Entry, Node } from './trie.ts'

export interface Match<Value> {
  entry: Entry<Value>
  groups: Groups
}

/** One look through the trie. */
interface Search {
  target: Target
  method: string | undefined
  /** The text that each `:name` on the way down has taken. */
  values: string[]
  /** Spares the other variants of a pattern that has just failed as a whole. */
  lastFailed: IndexedPattern | undefined
}

/** Finds the best of many patterns for a URL, without trying them one by one. */
export class RouteIndex<Value> {
  #anyHost = new Node<Value>()
  #byHost: AffixTable<Node<Value>> | undefined
  #count = 0
  #edges: number[] = []

  add(pattern: IndexedPattern, method: string, priority: number, value: Value): void {
    const root = this.#rootFor(pattern.parsed?.parts.hostname)
    for (const { segments, isIndexable, fits } of pattern.variants) {
      const order = this.#count++
      // A variant with no segments, as "/:page?" has, matches no path.
      if (!segments.length) continue
      root.add({ pattern, segments, isIndexable, fits, method, priority, order, value, names: [] })
    }
  }

  /** The best match: for this method, or for any where none is given. */
  find(target: Target, method?: string): Match<Value> | undefined {
    const search = { target, method, values: [], lastFailed: undefined }
    const roots = this.#byHost?.fitting(target.url.hostname)
    return (roots && walkEach(roots, search, 1)) ?? walk(this.#anyHost, search, 1)
  }

  /** Whether a path's first segment rules out every pattern, as it does for most of a scanner's. */
  rulesOut(path: string): boolean {
    const root = this.#anyHost
    if (root.pending) root.grow()
    const takesAnyText =
      this.#byHost || root.param || root.constrained || root.wildcards || root.spanning
    return !takesAnyText && !root.literals?.at(path, 1)
  }

  /** What `find` would give, straight from the URL, where the request is of the commonest kind. */
  findQuickly(href: string, method: string): Found<Value> | undefined {
    return this.#byHost ? undefined : findInOnePass(this.#anyHost, href, method, this.#edges)
  }

  #rootFor(hostname: Part[] | undefined): Node<Value> {
    if (!hostname) return this.#anyHost
    const fixedText = (part?: Part) => (part && !part.name && !part.modifier ? part.prefix : '')
    const suffix = hostname.length > 1 ? fixedText(hostname.at(-1)) : ''
    this.#byHost ??= new AffixTable()
    return this.#byHost.obtain(fixedText(hostname[0]), suffix, () => new Node())
  }
}

/**
 * The best match below `node`, where the path goes on at `start`. The children are tried in order
 * of precedence, so a dead end falls back on the next.
 */
function walk<Value>(node: Node<Value>, search: Search, start: number): Match<Value> | undefined {
  if (node.pending) node.grow()
  const { path } = search.target
  if (start > path.length) return node.ending && firstMatch(node.ending, search)

  const slash = path.indexOf('/', start)
  const end = slash < 0 ? path.length : slash
  const literal = node.literals?.at(path, start)
  let best = literal && walk(literal, search, end + 1)
  if (!best && node.constrained) {
    best = walkEach(node.constrained.fitting(path.slice(start, end)), search, end + 1)
  }
  if (!best && node.param && end > start) {
    search.values.push(path.slice(start, end))
    best = walk(node.param, search, end + 1)
    search.values.pop()
  }
  if (!best && node.wildcards) {
    search.values.push(path.slice(start))
    best = firstMatch(node.wildcards, search)
    search.values.pop()
  }
  if (node.spanning) {
    for (const entries of node.spanning.fitting(path.slice(start))) {
      best = firstMatch(entries, search, best) ?? best
    }
  }
  return best
}

/** These nodes rank alike so far, so what follows them decides. */
function walkEach<Value>(nodes: Node<Value>[], search: Search, start: number) {
  let best: Match<Value> | undefined
  for (const node of nodes) {
    const match = walk(node, search, start)
    if (match && beats(match.entry, best)) best = match
  }
  return best
}

const beats = <Value>(entry: Entry<Value>, rival: Match<Value> | undefined): boolean =>
  !rival || comparePrecedence(entry, rival.entry) < 0

/** The first of `entries` that matches, as long as it beats `rival`. */
function firstMatch<Value>(
  entries: Entry<Value>[],
  search: Search,
  rival?: Match<Value>,
): Match<Value> | undefined {
  for (const entry of entries) {
    if (!beats(entry, rival)) break
    const { method, pattern, names, fits } = entry
    if (!serves(method, search.method) || pattern === search.lastFailed) continue
    const groups = pattern.parsed
      ? pattern.parsed.match(search.target)
      : toGroups(names, search.values)
    if (!groups) search.lastFailed = pattern
    else if (!fits || fits(search.target.path)) return { entry, groups }
  }
  return undefined
}
