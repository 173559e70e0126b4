// Bring the Clos page's table of classes into view, with as much of the plots as fits above it.

busytone.orders.classes = () => {
  const table = document.querySelector("table.classes")
  table.querySelector("input").focus({preventScroll: true})
  table.closest(".tab").scrollIntoView({behavior: "smooth", block: "nearest"})
}
