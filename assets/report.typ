// The look of every printed page. All words come from report.json, as plain text.
#let report = json("report.json")
#let look = report.page.look
#let (ink, muted, faint, deep) = ("ink", "muted", "faint", "deep").map(key => rgb(look.at(key)))
#let sans = report.fonts
#let serif = ("Libertinus Serif",) + sans
#let margin = report.margin * 1pt

#set document(
  title: report.title,
  author: if report.cover == none { () } else { report.cover.author },
)
#set text(font: serif, size: 11pt, fill: ink, fallback: false, hyphenate: false, ligatures: false)
#set par(leading: 0.55em, spacing: 0.9em)
#set enum(indent: 2pt, spacing: 0.75em, numbering: at => text(fill: deep, weight: "bold")[#at.])
#set list(indent: 2pt, spacing: 0.65em, marker: text(fill: deep)[•])

// A long name without spaces may break anywhere, so that it stays on the page.
#show regex("[A-Za-z0-9_./-]{30,}"): word => word.text.clusters().map(box).join()

#show heading.where(level: 1): set text(size: 19pt, fill: deep)
#show heading.where(level: 1): set block(above: 8pt, below: 13pt)
#show heading.where(level: 2): set text(size: 13pt, fill: deep)
#show heading.where(level: 2): set block(above: 17pt, below: 8pt)

#let small(words) = text(font: sans, size: 7.5pt, fill: muted, words)
#let label-of(words) = text(font: sans, size: 9pt, weight: "bold", fill: muted, words)

#set page(
  width: report.page.wide * 1pt,
  height: if report.endless { auto } else { report.page.high * 1pt },
  margin: margin,
  fill: white,
  footer: context if report.cover == none or here().page() > 1 {
    grid(
      columns: (1fr, auto),
      gutter: 12pt,
      small(report.footer),
      small[Page #here().page() of #counter(page).final().first()],
    )
  },
)

#let figures(piece) = block(breakable: false, above: 13pt, below: 13pt, {
  let colors = (rgb(look.bad).darken(20%), muted, rgb(look.good).darken(20%))
  let card(figure) = {
    set text(font: sans)
    set par(spacing: 7pt)
    let size = if figure.value.clusters().len() > 8 { 14pt } else { 23pt }
    par(text(size: size, weight: "bold", fill: deep, figure.value))
    par(text(size: 8.5pt, figure.label))
    if figure.change != "" {
      par(text(size: 8.5pt, weight: "bold", fill: colors.at(figure.verdict + 1), figure.change))
    }
  }
  grid(
    columns: (1fr,) * piece.figures.len(),
    column-gutter: 8pt,
    inset: (x: 8pt, y: 11pt),
    fill: faint.lighten(60%),
    stroke: (top: 1.5pt + deep),
    ..piece.figures.map(card),
  )
  v(5pt, weak: true)
  small(piece.note)
})

#let rows(piece) = {
  let columns = piece.columns
  let size = columns.first().cells.len()
  let wraps = columns.any(column => column.wraps)
  let width(column) = if column.wraps { 1fr } else if wraps { column.wide * 1pt } else {
    column.wide * 1fr
  }
  set text(font: sans, size: 7.8pt)
  set par(leading: 0.45em)
  block(breakable: size > 8, above: 13pt, below: 13pt, {
    if piece.title != "" {
      block(sticky: true, below: 5pt, text(size: 9pt, weight: "bold", piece.title))
    }
    table(
      columns: columns.map(width),
      align: (x, y) => (
        (if columns.at(x).right { right } else { left }) + (if y == 0 { bottom } else { top })
      ),
      // Words that follow a figure stand clear of it.
      inset: (x, y) => {
        let follows = x > 0 and columns.at(x - 1).right and not columns.at(x).right
        (left: if follows { 9pt } else { 3pt }, right: 3pt, y: 3.6pt)
      },
      stroke: (x, y) => (bottom: if y == 0 { 0.9pt + deep } else { 0.4pt + faint }),
      table.header(..columns.map(column => text(size: 7.2pt, weight: "bold", column.heading))),
      ..range(size).map(row => columns.map(column => column.cells.at(row))).flatten(),
    )
    if piece.note != "" {
      v(5pt, weak: true)
      small(piece.note)
    }
  })
}

#let picture(piece) = if piece.fills {
  // It shrinks to what is left of the page, but never too far to be read.
  let least = piece.high * 0.7pt
  block(height: least, spacing: 0pt)
  v(-least)
  block(height: 1fr, width: 100%, above: 6pt, layout(room => if room.height >= least - 20pt {
    let high = calc.min(room.height, piece.high * 1pt)
    align(center, image(piece.pdf, page: piece.page, height: high))
  }))
} else if piece.high > 0.45 * (report.page.high - 2 * report.margin) and not report.endless {
  // Text goes on past a tall picture, and so leaves no gap before it.
  place(bottom, float: true, clearance: 10pt, image(piece.pdf, page: piece.page, width: 100%))
} else {
  block(above: 8pt, below: 8pt, image(piece.pdf, page: piece.page, width: 100%))
}

#let paragraph(piece) = {
  set text(dir: if piece.leftwards { rtl } else { ltr })
  block(width: 100%, sticky: piece.leads, par(if piece.small { small(piece.text) } else {
    piece.text
  }))
}

#let points(piece) = {
  let lines = piece.lines
  if piece.numbered { enum(..lines) } else if lines.len() > 8 and lines.all(line => line.len() < 60) {
    let half = calc.ceil(lines.len() / 2)
    grid(columns: (1fr, 1fr), list(..lines.slice(0, half)), list(..lines.slice(half)))
  } else { list(..lines) }
}

#let kinds = (
  subheading: piece => heading(level: 2, piece.text),
  paragraph: paragraph,
  points: points,
  figures: figures,
  table: rows,
  picture: picture,
)

#if report.cover != none {
  let cover = report.cover
  if cover.logo != none {
    box(width: 200pt, height: 64pt, image(cover.logo, height: 100%, fit: "contain"))
  }
  v(1fr)
  label-of(text(size: 12pt, cover.service))
  block(above: 14pt, below: 16pt, text(size: 32pt, weight: "bold", fill: deep, cover.title))
  line(length: 90pt, stroke: 3pt + deep)
  par(text(size: 17pt, fill: muted, cover.subtitle))
  v(10pt)
  text(size: 12pt, (cover.author, cover.date).filter(words => words != "").join(linebreak()))
  v(1.6fr)
  label-of[Contents]
  show outline.entry: entry => context {
    let place = entry.element.location()
    let chapter = report.chapters.at(counter("chapters").at(place).first() - 1)
    block(above: 6pt, below: 6pt, stroke: (top: 0.4pt + faint), inset: (top: 6pt), link(place, grid(
      columns: (120pt, 1fr, 20pt),
      column-gutter: 8pt,
      small(chapter.label), text(size: 10.5pt, entry.body()), align(right, entry.page()),
    )))
  }
  outline(title: none, depth: 1)
}

#pagebreak(weak: true)
#for chapter in report.chapters {
  v(30pt, weak: true)
  counter("chapters").step()
  if chapter.label != "" { block(sticky: true, below: 0pt, label-of(chapter.label)) }
  heading(level: 1, chapter.heading)
  for (at, piece) in chapter.pieces.enumerate() {
    // A heading's one paragraph stays with the table that it brings in.
    let around = (at - 1, at + 1).map(at => chapter.pieces.at(at, default: piece).kind)
    let leads = at > 0 and around.first() == "subheading" and around.last() == "table"
    kinds.at(piece.kind)(piece + (leads: leads))
  }
  place.flush()
}
