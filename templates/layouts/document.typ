// The page and its blocks. document.tex.j2 sets the same design in LaTeX.
// Lengths are in ems, so that they grow with the type. The writer defines `dense`.

#let grey = luma(90)

// What a dense document keeps of the space between blocks.
#let white = if dense { 0.7 } else { 1 }

#let jump(target, body) = link(target, text(fill: rgb("17498F"), body))

#let page-of(target) = context [, p.~#locate(target).page()]

#let chapter-here() = {
  let begun = query(heading.where(level: 1)).filter(it => it.location().page() <= here().page())
  if begun != () { begun.last().body }
}

#let banner(head, title, subtitle) = {
  let words = block(width: head.width, {
    set par(spacing: 0.35em)
    if head.left != () or head.right != () {
      block(below: 0.6em, grid(
        columns: (1fr, head.right-width), column-gutter: if head.right == () { 0pt } else { 1em }, align: (left, right),
        for (at, line) in head.left.enumerate() { par(if at == 0 { strong(line) } else { line }) },
        for line in head.right { par(line) },
      ))
    }
    if title != "" { par(text(size: 1.32em, strong(title))) }
    if subtitle != "" { par(subtitle) }
  })
  if head.logo == none { words } else if head.stacked { stack(spacing: 0.6em, head.logo, words) } else {
    grid(columns: (1fr, head.width), align: horizon, head.logo, words)
  }
}

#let sheet(
  name: "", title: "", subtitle: "", page-word: "", of-word: "", lang: "en", paper: "a4", size: 10.91pt,
  margin: 22mm, footer-gap: 8.8mm, masthead: none, book: false, imprint: (), body,
) = {
  show: typeface
  set document(title: name)
  set text(lang: lang, size: size)
  // Short lines of large type cannot be justified without holes.
  set par(justify: size < 14pt, leading: if dense { 0.27em } else { 0.3em }, spacing: if dense { 0.6em } else { 0.75em })
  set page(paper: paper, margin: margin, footer-descent: footer-gap, footer: {
    set text(size: 0.825 * size, fill: grey)
    set par(justify: false)
    let line = grid.with(columns: (1fr, auto), column-gutter: 2em)
    // As an argument, a student's name would enter the style of every block, and none could be reused for the next.
    let footer = context query(<footer>).first().value
    context if not book {
      line(footer, [#page-word #here().page() #of-word #counter(page).final().first()])
    } else if here().page() > 1 {
      line((footer, chapter-here()).filter(it => it != none).join([ · ]), [#here().page()])
    }
  })
  set heading(bookmarked: book)
  show heading: it => strong(it.body)
  show heading: set text(size: 1em)
  show heading.where(level: 1): set text(size: 1.577 * size)
  show heading.where(level: 2): set text(size: if dense { 1.1 } else { 1.192 } * size)
  show heading.where(level: 2, outlined: false): set text(size: 1.054 * size)
  show heading.where(level: 3): set heading(bookmarked: false)
  show math.equation.where(block: true): set align(left)
  show math.equation.where(block: true): set par(leading: 0.55em)
  if book {
    v(30%)
    align(center, {
      set par(justify: false)
      par(text(size: 2.273em, strong(title)))
      v(4mm)
      line(length: 40%, stroke: 0.6pt)
      v(4mm)
      par(text(size: 1.311em, subtitle))
    })
    v(1fr)
    align(center, for each in imprint { par(justify: false, text(size: 1.1em, each)) })
    v(12%)
    pagebreak(weak: true)
  } else if title != "" or subtitle != "" or masthead != none {
    block(width: 100%, stroke: (bottom: 0.6pt), inset: (bottom: 0.55em), below: 0.917em, {
      set par(justify: false, spacing: 0.458em)
      if masthead != none { banner(masthead, title, subtitle) } else {
        par(text(size: if dense { 1.32em } else { 1.577em }, strong(title)))
        if subtitle != "" { par(subtitle) }
      }
    })
  }
  body
}

#let headline(level, title, aside) = block(
  sticky: true, breakable: false, width: 100%,
  above: (1.8em, 1.6em, 1.15em).at(level - 1) * (1 + white) / 2,
  below: (1.3em, 0.75em, 0.65em).at(level - 1) * (1 + white) / 2,
  {
    set par(justify: false)
    if aside == none { title } else {
      context grid(
        columns: (1fr, calc.min(measure(aside).width + 1pt, 70mm)), column-gutter: 1em, align: (bottom, bottom + right),
        title, aside,
      )
    }
  },
)

// A paragraph that stays on the page of what follows.
#let lead = block.with(sticky: true, width: 100%)

// Blocks that stay on the page of the one after them, unless together they are longer than a page. Measuring them to
// make one unbreakable block would take three times as long as setting them.
#let held(body) = {
  set block(sticky: true)
  body
}

#let formula = block.with(inset: (left: 1.5em), above: 0.8em, below: 0.8em, breakable: false)

#let numbered(number, body) = block(width: 100%, above: 0.8em, below: 0.8em, breakable: false, {
  body
  place(right + horizon)[(#number)]
})

#let captioned(drawing, caption, share) = {
  set align(center)
  drawing
  if caption != none {
    set par(justify: false)
    block(width: share, above: 0.6em * white, text(size: 0.825em, caption))
  }
}

#let table-caption(caption) = block(
  width: 100%, sticky: true, above: 1.2em, align(center, block(width: 90%, par(justify: false, text(size: 0.825em, caption)))),
)

#let illustration(drawing, caption) = block(
  width: 100%, breakable: false, above: white * 1em, below: white * 1em, captioned(drawing, caption, 90%),
)

#let beside(first, second, body, drawing, caption) = block(width: 100%, breakable: false, grid(
  columns: (first, 1fr, second), body, [], captioned(drawing, caption, 100%),
))

#let marker(indent, body) = h(-indent) + box(width: indent, body)

// The marker of an item that does not open with a paragraph. It takes no room.
#let alone(body) = v(-0.5em) + block(sticky: true, height: 0pt, below: 0pt, move(dy: 0.9em, par(body)))

#let listing(indent, long, ..entries) = block(width: 100%, breakable: long, below: 0.9em, {
  set par(spacing: 0.5em)
  for body in entries.pos() { block(width: 100%, inset: (left: indent), body) }
})

#let items(indent, long, ..entries) = block(width: 100%, breakable: long, {
  set par(hanging-indent: indent, spacing: 0.5em)
  for (marker, body) in entries.pos() { par(box(width: indent, marker) + body) }
})

#let note(body) = pad(left: 1pt, block(
  width: 100%, stroke: (left: 2pt + luma(150)), inset: (left: 0.825em, y: 0.183em), body,
))

#let ruled(widths, aligns, gap, size, long, header, cells) = block(
  width: 100%, breakable: long, above: white * 1em, below: white * 1em,
  {
    // Lines tall enough for a small fraction keep a row's baselines level.
    set text(size: size, top-edge: 1.05em, bottom-edge: -0.25em)
    set par(justify: false, leading: 0pt)
    set align(center)
    // Cells that are centred hold pictures or full-size fractions, which would otherwise touch.
    let air = if aligns.first().y == horizon { 0.12em } else { 0em }
    let head = if header == () { (grid.hline(stroke: 0.8pt),) } else {
      (grid.header(
        grid.hline(stroke: 0.8pt), ..header.map(grid.cell.with(inset: (top: 0.1em, bottom: 0.35em))), grid.hline(stroke: 0.5pt),
      ),)
    }
    grid(
      columns: widths, align: aligns, column-gutter: gap, inset: (top: 0.12em + air, bottom: 0.2em + air),
      ..head, ..cells, grid.hline(stroke: 0.8pt),
    )
  },
)

// Each line is a list of slots: a width, and what stands in it, or the lines that a box is tall.
#let blanks(long, ..lines) = block(width: 100%, above: white * 1em, below: 1em, breakable: long, {
  set par(justify: false)
  for slots in lines.pos() {
    block(breakable: false, sticky: slots.len() == 1 and type(slots.first().last()) != int, spacing: 0.55em, grid(
      columns: slots.map(array.first), align: horizon,
      ..slots.map(((_, body)) => if type(body) == int { rect(width: 100%, height: body * 2.08em, stroke: 0.5pt + grey) } else { body }),
    ))
  }
})

#let room(pitch, ..runs) = block(width: 100%, above: 0.2em, below: 1em, for count in runs.pos() {
  let rule = block(width: 100%, height: pitch, spacing: 0pt, stroke: (bottom: 0.4pt + luma(190)))
  block(breakable: false, spacing: 0pt, rule * count)
})

#let contents(title) = {
  block(sticky: true, above: 1.8em, below: 1.3em, text(size: 1.577em, strong(title)))
  set par(justify: false)
  // Typst's own entry joins the page number with U+2060, which then turns up before that digit in copied text.
  show outline.entry: it => link(it.element.location(), it.indented(none, [#it.body() #box(width: 1fr, it.fill)~#it.page()]))
  set outline.entry(fill: repeat(gap: 0.5em)[.])
  show outline.entry.where(level: 1): set outline.entry(fill: none)
  show outline.entry.where(level: 1): strong
  show outline.entry.where(level: 1): set block(above: 1.2em)
  outline(title: none, depth: 2, indent: 1.5em)
}
