import { AffixTable } from './affix-table.ts'
import { LiteralTable } from './literal-table.ts'
import { comparePrecedence, type Ranked } from './precedence.ts'
import { affixesOf, crossesSlashes, type Segment, type Variant } from './segments.ts'

/** One variant of a route, as the trie holds it. */
export interface Entry<Value> extends Ranked, Variant {
  value: Value
  method: string
  /** The names of a simple pattern's params, in order. */
  names: string[]
}

/** The engine's own copy of a string, which it compares and uses as a key without reading it. */
const intern = (text: string): string => Object.keys({ [text]: 0 })[0] ?? text

/** One place in the trie: all that can follow `depth` segments of a path. Its lists are best first. */
export class Node<Value> {
  /** The routes that have reached this node, and that `grow` has not yet sorted into it. */
  pending: Entry<Value>[] | undefined

  literals: LiteralTable<Node<Value>> | undefined
  constrained: AffixTable<Node<Value>> | undefined
  param: Node<Value> | undefined

  /** The routes that end here. */
  ending: Entry<Value>[] | undefined
  /** The simple routes whose last `*` takes the rest of the path. */
  wildcards: Entry<Value>[] | undefined
  /** The routes that go on in a way that segments cannot follow, by what the rest starts and ends with. */
  spanning: AffixTable<Entry<Value>[]> | undefined
  /** The best of those. */
  bestSpanning: Entry<Value> | undefined

  depth: number
  /** The literal that leads here, if one does. */
  segment: string

  constructor(depth = 0, segment = '') {
    this.depth = depth
    this.segment = segment
  }

  add(entry: Entry<Value>): void {
    this.pending ??= []
    this.pending.push(entry)
  }

  /** The trie grows only where requests go, so a cold start pays for one branch and not for all. */
  grow(): void {
    for (const entry of this.pending ?? []) {
      const segment = entry.segments[this.depth]
      if (!entry.isIndexable) this.#addSpanning(entry, '', '')
      else if (!segment) insert((this.ending ??= []), entry)
      else if (!crossesSlashes(segment)) this.#childFor(segment).add(entry)
      else if (!entry.pattern.parsed) insert((this.wildcards ??= []), entry)
      else {
        this.#addSpanning(entry, affixesOf(segment).prefix, affixesOf(entry.segments.at(-1)).suffix)
      }
    }
    this.pending = undefined
  }

  #childFor(segment: Segment): Node<Value> {
    const depth = this.depth + 1
    if (segment.kind === 'constrained') {
      this.constrained ??= new AffixTable()
      return this.constrained.obtain(segment.prefix, segment.suffix, () => new Node(depth))
    }
    if (segment.kind !== 'literal') return (this.param ??= new Node(depth))
    this.literals ??= new LiteralTable()
    return this.literals.at(segment.text, 0) ?? this.literals.add(new Node(depth, segment.text))
  }

  #addSpanning(entry: Entry<Value>, prefix: string, suffix: string): void {
    this.spanning ??= new AffixTable()
    insert(
      this.spanning.obtain(prefix, suffix, () => []),
      entry,
    )
    this.bestSpanning = better(entry, this.bestSpanning)
  }
}

export const better = <Value>(a: Entry<Value>, b: Entry<Value> | undefined): Entry<Value> =>
  b && comparePrecedence(b, a) < 0 ? b : a

function insert<Value>(entries: Entry<Value>[], entry: Entry<Value>): void {
  entry.method = intern(entry.method)
  // The first variant has every name.
  entry.names = (entry.pattern.variants[0] as Variant).segments.flatMap((segment) =>
    'name' in segment && segment.name ? intern(segment.name) : [],
  )
  const lastBetter = entries.findLastIndex((other) => comparePrecedence(other, entry) < 0)
  entries.splice(lastBetter + 1, 0, entry)
}
