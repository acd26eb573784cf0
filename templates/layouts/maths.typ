// The typeface, and what formulas need, in documents and in figures alike.

#let typeface(body) = {
  set text(
    font: ("New Computer Modern", "New Computer Modern Math"),
    size: 10.91pt, top-edge: 0.72em, bottom-edge: -0.22em, overhang: false, hyphenate: false,
    ligatures: false,
  )
  show math.equation: set text(weight: 400)
  body
}

#let typed = text.with(font: "DejaVu Sans Mono", size: 0.86em)

#let boxed(body) = box(stroke: 0.4pt, inset: 0.293em, {
  set text(top-edge: "bounds", bottom-edge: "bounds")
  set par(leading: 0pt)
  box($display(body)$)
})

// Shrinks a formula that is wider than this.
#let fit(body, width) = context {
  let ratio = width.to-absolute() / measure(body).width
  box(if ratio < 1 { scale(ratio * 100%, reflow: true, box(width: measure(body).width, body)) } else { body })
}
