// The page and its blocks. document.tex.j2 sets the same design in LaTeX.

#let grey = luma(90)

#let jump(target, body) = link(target, text(fill: rgb("17498F"), body))

#let page-of(target) = context [, p.~#locate(target).page()]

#let chapter-here() = {
  let begun = query(heading.where(level: 1)).filter(it => it.location().page() <= here().page())
  if begun != () { begun.last().body }
}

#let sheet(
  name: "", title: "", subtitle: "", page-word: "", of-word: "", lang: "en", paper: "a4", side: 22mm,
  book: false, imprint: (), body,
) = {
  show: typeface
  set document(title: name)
  set text(lang: lang)
  set par(justify: true, leading: 0.3em, spacing: 0.75em)
  set page(paper: paper, margin: (x: side, top: 20mm, bottom: 24mm), footer-descent: 8.8mm, footer: {
    set text(size: 9pt, fill: grey)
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
  show heading.where(level: 1): set text(size: 17.2pt)
  show heading.where(level: 2): set text(size: 13pt)
  show heading.where(level: 2, outlined: false): set text(size: 11.5pt)
  show heading.where(level: 3): set heading(bookmarked: false)
  show math.equation.where(block: true): set align(left)
  show math.equation.where(block: true): set par(leading: 0.55em)
  if book {
    v(30%)
    align(center, {
      set par(justify: false)
      par(text(size: 24.8pt, strong(title)))
      v(4mm)
      line(length: 40%, stroke: 0.6pt)
      v(4mm)
      par(text(size: 14.3pt, subtitle))
    })
    v(1fr)
    align(center, for each in imprint { par(justify: false, text(size: 12pt, each)) })
    v(12%)
    pagebreak(weak: true)
  } else if title != "" or subtitle != "" {
    block(width: 100%, stroke: (bottom: 0.6pt), inset: (bottom: 6pt), below: 10pt, {
      set par(justify: false, spacing: 5pt)
      par(text(size: 17.2pt, strong(title)))
      if subtitle != "" { par(subtitle) }
    })
  }
  body
}

#let headline(level, title, aside) = block(
  sticky: true, breakable: false, width: 100%,
  above: (1.8em, 1.6em, 1.15em).at(level - 1), below: (1.3em, 0.75em, 0.65em).at(level - 1),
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

#let tight(body) = formula(fit(body, width: 160mm))

#let illustration(drawing, caption) = block(width: 100%, breakable: false, above: 1em, below: 1em, {
  set align(center)
  drawing
  if caption != none {
    set par(justify: false)
    block(width: 90%, above: 0.6em, text(size: 9pt, caption))
  }
})

#let items(indent, ..entries) = block(width: 100%, {
  set par(hanging-indent: indent, spacing: 0.5em)
  for (marker, body) in entries.pos() { par(box(width: indent, marker) + body) }
})

#let note(body) = pad(left: 1pt, block(
  width: 100%, stroke: (left: 2pt + luma(150)), inset: (left: 9pt, y: 2pt), body,
))

#let ruled(widths, aligns, gap, size, long, header, cells) = block(
  width: 100%, breakable: long, above: 1em, below: 1em,
  {
    // Lines tall enough for a small fraction keep a row's baselines level.
    set text(size: size, top-edge: 1.05em, bottom-edge: -0.25em)
    set par(justify: false, leading: 0pt)
    set align(center)
    let head = if header == () { (grid.hline(stroke: 0.8pt),) } else {
      (grid.header(
        grid.hline(stroke: 0.8pt), ..header.map(grid.cell.with(inset: (top: 0.1em, bottom: 0.35em))), grid.hline(stroke: 0.5pt),
      ),)
    }
    grid(
      columns: widths, align: aligns, column-gutter: gap, inset: (top: 0.12em, bottom: 0.2em),
      ..head, ..cells, grid.hline(stroke: 0.8pt),
    )
  },
)

#let blank(before, width, after, label, unit) = grid(
  columns: (before, width) + if after > 0em { (after,) }, column-gutter: 0.5em, align: horizon,
  label, rect(width: 100%, height: 8mm, stroke: 0.5pt + grey), ..if after > 0em { (unit,) },
)

#let blanks(..rows) = block(width: 100%, above: 1em, below: 1em, breakable: rows.pos().len() > 12, {
  set par(justify: false)
  for row in rows.pos() {
    block(breakable: false, spacing: 2mm, grid(columns: row.len(), column-gutter: 1.6em, align: horizon, ..row))
  }
})

#let contents(title) = {
  block(sticky: true, above: 1.8em, below: 1.3em, text(size: 17.2pt, strong(title)))
  set par(justify: false)
  // Typst's own entry joins the page number with U+2060, which then turns up before that digit in copied text.
  show outline.entry: it => link(it.element.location(), it.indented(none, [#it.body() #box(width: 1fr, it.fill)~#it.page()]))
  set outline.entry(fill: repeat(gap: 0.5em)[.])
  show outline.entry.where(level: 1): set outline.entry(fill: none)
  show outline.entry.where(level: 1): strong
  show outline.entry.where(level: 1): set block(above: 1.2em)
  outline(title: none, depth: 2, indent: 1.5em)
}
