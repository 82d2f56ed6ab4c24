// The look of every PDF. pdf.py calls these functions, one for each tag and class of the HTML.
#let ink = rgb("#1f3a5f")
#let grey = rgb("#555555")
#let red = rgb("#9c1c1c")

#let para(body) = block(par(body))
#let division(body) = block(width: 100%, body)
#let together(body) = block(breakable: false, width: 100%, above: 1.2em, below: 1.2em, body)
#let main-title(body) = block(above: 1.3em, below: 1.2em, text(22pt, fill: ink, weight: "semibold", body))
#let lead(body) = block(sticky: true, above: 1.2em, below: 0.6em, text(weight: "semibold", body))
#let note-text(body) = text(8.5pt, fill: grey, weight: "regular", body)
#let note(body) = block(above: 0.6em, below: 0.6em, note-text(body))
#let citation(body) = note-text(body)
#let as-note(body) = block(above: 0.6em, below: 0.6em, sticky: true, note-text(body))
#let as-subtitle(body) = block(above: 0.6em, below: 1em, text(13pt, body))
#let as-number(body) = body + h(0.5em)
#let as-failed(body) = text(fill: red, weight: "bold", body)
#let as-warning(body) = text(fill: rgb("#8a5a00"), weight: "bold", body)
#let as-new-page(body) = pagebreak(weak: true) + body
#let as-verdict(body) = block(width: 100%, inset: 8pt, fill: rgb("#f3f5f8"), stroke: (left: 2pt + ink), body)
#let as-rule(body) = block(breakable: false, width: 100%, above: 1.25em, below: 1.25em, body)
#let as-signature(body) = block(above: 3.2em, width: 62%, stroke: (top: 0.5pt), inset: (top: 4pt), note-text(body))

// A formula is never clipped: one that is still too wide for its place is made smaller.
#let as-formula(body) = block(above: 0.7em, below: 0.7em, width: 100%, inset: (left: 1.2em), layout(room => {
  set text(top-edge: "bounds", bottom-edge: "bounds")
  let size = measure(body)
  let fit = calc.min(1, room.width / calc.max(size.width, 1pt), 8in / calc.max(size.height, 1pt))
  if fit < 1 { scale(fit * 100%, reflow: true, box(width: size.width + 1pt, body)) } else { body }
}))

#let facts(..cells) = block(above: 0.9em, below: 0.9em, grid(
  columns: (auto, 1fr), column-gutter: 1.6em, row-gutter: 0.6em,
  ..cells.pos().enumerate().map(((n, cell)) => if calc.even(n) { text(fill: grey, cell) } else { cell }),
))

#let contents() = block(above: 2em, below: 2em, {
  show outline.entry.where(level: 1): set block(above: 0.85em)
  lead[Contents]
  outline(title: none, depth: 2, indent: 1.2em)
})

#let spanning(count, body) = table.cell(colspan: count, align: center + bottom, stroke: none, inset: (bottom: 0pt),
  block(width: 100%, stroke: (bottom: 0.3pt), inset: (bottom: 3pt), strong(body)))

// Rows of figures that come as lines of text. The widths are those of Libertinus Serif.
#let digit = 0.465em
#let comma = 0.22em
#let quad = 0.756em
#let in-line(count, lines) = table.cell(colspan: count, align: left + bottom, inset: (left: -3pt, right: 0pt), text(spacing: digit, lines))

#let ruled(style, letters, widths, length, whole, caption, headings, cells) = {
  let letters = letters.clusters()
  let figures = style == "figures"
  let sides = letters.map(letter => if lower(letter) == "l" { left } else { right })
  let columns = letters.map(letter => if letter == lower(letter) { auto } else { 1fr })
  if widths.any(width => type(width) == std.length) {
    columns = widths
  } else if widths.len() == letters.len() {
    let narrow = widths.sum() < 90 and caption == none
    columns = widths.map(width => width * if narrow { 4.6pt } else { 1fr })
  }
  let top = if caption == none { () } else {
    (table.cell(colspan: letters.len(), align: left, inset: (x: 0pt, top: 0pt, bottom: 5pt), text(9pt, weight: "semibold", caption)),)
  }
  set text(if not figures { 9pt } else if length > 30 { 8pt } else { 8.5pt }, number-width: "tabular", kerning: not figures, hyphenate: false)
  // Rows of figures share cells, so a cell that broke across pages would put them out of line.
  set table.cell(breakable: false)
  set par(linebreaks: "simple", justify: false, leading: if figures and length > 30 { 0.42em } else { 0.55em })
  block(above: 1em, below: 1.3em, breakable: not whole, table(
    columns: columns,
    align: (x, _) => sides.at(x) + if figures { bottom } else { std.top },
    stroke: if figures { none } else { (_, y) => (bottom: 0.25pt + luma(205)) },
    inset: if figures { 3pt } else { (x: 4pt, y: 4.5pt) },
    table.header(..top, table.hline(stroke: 0.8pt), ..headings, table.hline(stroke: 0.4pt)),
    ..cells,
    table.hline(stroke: 0.8pt),
  ))
}

#let filing(title, date, header, footer, draft, body) = {
  set document(title: title, date: date)
  set text(font: "Libertinus Serif", size: 10.5pt, lang: "en", region: "US", ligatures: false)
  set par(leading: 0.6em, spacing: 0.9em)
  set page(
    paper: "us-letter",
    margin: (x: 0.9in, top: 0.85in, bottom: 0.8in),
    header: note-text(grid(columns: (1fr, auto), header, if draft { as-failed[DRAFT: NOT FOR FILING] })),
    footer: note-text(grid(columns: (1fr, auto), footer, context [Page #counter(page).display() of #counter(page).final().first()])),
    background: if draft { rotate(-45deg, text(130pt, fill: rgb("#f6e4e4"), weight: "bold")[DRAFT]) },
  )
  show heading: set text(fill: ink, weight: "semibold")
  show heading.where(level: 1): set text(14pt)
  show heading.where(level: 1): set block(above: 1.7em, below: 0.8em)
  show heading.where(level: 2): set text(11.5pt)
  show heading.where(level: 2): set block(above: 1.5em, below: 0.7em)
  body
}
