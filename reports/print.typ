// How the PDF looks. pakake.report.pdf turns the report's HTML into calls of these functions.
#let ink = rgb("14425e")

#let report(title: "", stamp: "", body) = {
  set document(title: title)
  set text(font: "Libertinus Serif", size: 10.5pt, lang: "en")
  set par(justify: true, spacing: 0.9em)
  set page(
    paper: "a4",
    margin: (x: 2.3cm, y: 2.1cm),
    numbering: "1",
    header: if stamp != "" {
      align(right, text(8pt, fill: luma(35%), stamp + ": not findings about real animals"))
    },
  )
  show heading: set text(fill: ink)
  show heading: set block(above: 1.4em, below: 0.8em)
  show link: set text(fill: rgb("005a8e"))
  set table(inset: (x: 4.5pt, y: 3.2pt))
  show raw: set text(size: 0.97em)
  body
}

#let report-title(body) = block(below: 0.8em, par(justify: false, text(19pt, weight: "bold", body)))
#let byline(body) = block(text(fill: luma(30%), body))
#let note(body) = block(text(9pt, body))
#let caption-text(body) = block(above: 0.5em, text(9pt, body))
#let notice(edge, fill, body) = block(
  width: 100%, inset: 6pt, fill: rgb(fill), stroke: (left: 3pt + rgb(edge)), text(9.5pt, body),
)
#let warning(body) = notice("b3261e", "fdecea", body)
#let simulated(body) = notice("e69f00", "fff6e0", body)
#let first-page(body) = {
  set text(9.5pt)
  set par(spacing: 0.75em, leading: 0.55em)
  show emph: it => text(fill: ink, it) + h(0.15em)
  show table: set text(8.5pt)
  set table(inset: (x: 4.5pt, y: 2.3pt))
  body
  [#metadata(none)<summary-end>]
}
// The summary has the first page to itself. If it runs over, the contents follow it directly.
#let contents() = {
  context if query(<summary-end>).all(end => end.location().page() == 1) { pagebreak(weak: true) }
  outline(depth: 2)
}
// A word too long for any line breaks between boxes, so that what is copied has no added character.
#let code(words) = if words.contains(regex("[^ /]{73}")) {
  words.clusters().chunks(24).map(part => box(raw(part.join()))).join()
} else { raw(words) }
#let report-figure(body) = block(breakable: false, above: 1.1em, below: 1.1em, body)

#let report-table(caption, aligns, header, cells) = {
  let short = cells.len() <= 16 * aligns.len()
  block(breakable: not short, above: 1.3em, below: 1.3em, {
    block(sticky: true, below: 0.6em, text(9pt, caption))
    set text(if aligns.len() > 6 { 8.5pt } else { 9.5pt })
    set par(justify: false)
    context table(
      // In a wide table the headings wrap, and the rows' names do not.
      columns: if aligns.len() > 6 and aligns.first() == left and cells.len() > 0 {
        let names = (header.first(), ..cells.chunks(aligns.len()).map(row => row.first()))
        let widest = calc.max(..names.map(name => measure(strong(name)).width))
        (calc.min(widest + 9pt, 5.3cm),) + (auto,) * (aligns.len() - 1)
      } else { aligns.len() },
      align: (x, y) => aligns.at(x) + if y == 0 { bottom } else { top },
      stroke: (x, y) => (bottom: if y == 0 { 0.8pt } else { 0.3pt + luma(80%) }),
      table.header(..header.map(strong)),
      ..cells,
    )
  })
}
