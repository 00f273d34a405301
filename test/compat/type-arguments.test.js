import { cpSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { describe, expect, test } from 'vitest'
import { COMPILERS, typeErrorsIn } from '../support/compilers.js'
import { inProject } from '../support/source-aliases.js'
import { editedRelease, firstRelease, projectUsing, today } from './packages.js'

// A release's samples leave types to inference, so they miss a type parameter that has moved.
// The assertions are in programs/. A wrong one is a compile error.

function typeErrorsWith(candidate, compiler) {
  const project = projectUsing(candidate)
  cpSync(inProject('test/compat/programs'), project, { recursive: true })
  const config = { extends: inProject('test/types/tsconfig.json'), include: ['*.ts'] }
  // Without `paths`, "waypost" is the installed package.
  writeFileSync(
    join(project, 'tsconfig.json'),
    JSON.stringify({ ...config, compilerOptions: { paths: {} } }),
  )
  return typeErrorsIn(project, compiler)
}

describe.each(Object.keys(COMPILERS))('under TypeScript %s, stated type arguments', (compiler) => {
  test('compile with the first release', () => {
    expect(typeErrorsWith(firstRelease, compiler)).toBe('')
  })

  test("compile with today's code", () => {
    expect(typeErrorsWith(today, compiler)).toBe('')
  })
})

test('the check notices type parameters in another order', () => {
  const edited = editedRelease([
    'dist/router/router-types.d.ts',
    '<const Inner extends string, Adds extends unknown[]>',
    '<Adds extends unknown[], const Inner extends string>',
  ])
  expect(typeErrorsWith(edited, 7)).toMatch(/router\.ts.*does not satisfy the constraint/)
})
