// A presenter's remote sends Page Down and Page Up, so those keys lead through a lesson.
addEventListener("keydown", (event) => {
  const which = {PageDown: "[data-onward]", PageUp: "[data-back]"}[event.key]
  const control = which && document.querySelector(`.lesson ${which}`)
  if (!control || event.ctrlKey || event.altKey || event.metaKey || event.shiftKey) return
  event.preventDefault()
  if (document.documentElement.dataset.state !== "answering") control.click()
})

// "Play" walks through the steps of the fixed point, until its last one or any other click.
{
  let timer
  const play = (step) => {
    const last = document.querySelector("[data-play]")?.dataset.play
    if (!(step <= last)) return
    window.busytone.send("view", "iterate", step, true)
    timer = setTimeout(play, 650, step + 1)
  }
  addEventListener("click", (event) => {
    clearTimeout(timer)
    if (event.target.closest?.("[data-play]")) play(0)
  })
}

// Plays back the calls that pages/_learn/calls.py simulated: a lane for each circuit, and one for
// the lost calls. Time is in mean holding times, and the present is at the right.
customElements.define("live-calls", class extends HTMLElement {
  static observedAttributes = ["data-run", "data-veiled"]
  static WINDOW = 6
  static SPEEDS = {slow: 0.4, fast: 8}

  constructor() {
    super()
    this.attachShadow({mode: "open"}).innerHTML = `
      <style>
        canvas { flex: 1; width: 100%; min-height: 0; }
        div { display: flex; align-items: center; gap: 0.4rem; }
        span { flex: 1; font-variant-numeric: tabular-nums; }
        button { padding: 0.12rem 0.55rem; border: 1px solid var(--line); border-radius: 6px; background: var(--paper); color: inherit; font: inherit; cursor: pointer; }
        [aria-pressed="true"] { background: var(--tint); color: var(--accent); }
      </style>
      <canvas role="img" aria-label="Each circuit's calls over time, and the calls that were lost"></canvas>
      <div>
        <span></span>
        <button title="Stop the clock">Pause</button>
        <button title="Run twenty times as fast">Fast</button>
      </div>`
    this.canvas = this.shadowRoot.querySelector("canvas")
    this.tally = this.shadowRoot.querySelector("span")
    const [pause, fast] = this.shadowRoot.querySelectorAll("button")
    const toggle = (button, name, on) => {
      button.ariaPressed = this[name] = on
      button.onclick = () => toggle(button, name, !this[name])
    }
    toggle(pause, "paused", matchMedia("(prefers-reduced-motion: reduce)").matches)
    toggle(fast, "fast", false)
  }

  attributeChangedCallback(name) {
    if (name !== "data-run") return
    this.run = JSON.parse(this.dataset.run)
    this.now = this.constructor.WINDOW
  }

  connectedCallback() {
    let before = performance.now()
    const frame = (time) => {
      const {SPEEDS, WINDOW} = this.constructor
      const seconds = Math.min(Math.max(time - before, 0) / 1000, 0.1)
      before = time
      if (!this.paused) this.now += seconds * (this.fast ? SPEEDS.fast : SPEEDS.slow)
      if (this.now > this.run.calls.at(-1)[0]) this.now = WINDOW
      this.draw()
      this.request = requestAnimationFrame(frame)
    }
    this.request = requestAnimationFrame(frame)
  }

  disconnectedCallback() {
    cancelAnimationFrame(this.request)
  }

  draw() {
    const {canvas, now, run: {circuits, calls}} = this, {WINDOW} = this.constructor
    const veiled = this.hasAttribute("data-veiled"), style = getComputedStyle(this)
    const colour = (name) => style.getPropertyValue(`--${name}`)
    const [width, height, em] = [canvas.clientWidth, canvas.clientHeight, parseFloat(style.fontSize)]
    for (const [side, length] of Object.entries({width, height})) {
      const pixels = Math.round(length * devicePixelRatio)
      if (canvas[side] !== pixels) canvas[side] = pixels
    }
    const pen = canvas.getContext("2d")
    pen.setTransform(devicePixelRatio, 0, 0, devicePixelRatio, 0, 0)
    pen.clearRect(0, 0, width, height)
    const write = (text, x, y, fillStyle, textAlign, size = 0.88) => {
      Object.assign(pen, {fillStyle, textAlign, textBaseline: "middle", font: `${size * em}px system-ui`})
      pen.fillText(text, x, y)
    }
    const box = (x, y, w, h, fillStyle) => {
      pen.fillStyle = fillStyle
      pen.beginPath()
      pen.roundRect(x, y, w, h, Math.min(h / 4, 4))
      pen.fill()
    }
    const [left, right, top, bottom] = [2.6 * em, width - 2.5 * em, 2.4 * em, height - 1.4 * em]
    const lane = (bottom - top) / Math.max(circuits, 1), thick = lane > 5 ? lane * 0.78 : lane
    const x = (time) => right - Math.min(Math.max(now - time, 0) / WINDOW, 1) * (right - left)
    const y = (circuit) => bottom - (circuit + 1) * lane
    const lamp = (circuit, fill) => box(right + 0.6 * em, y(circuit), 1.8 * em, thick, fill)

    box(left, 0, right - left, 1.9 * em, colour("error-ground"))
    write("Lost", left - 0.4 * em, em, colour("error"), "right")
    const every = [1, 2, 5, 10, 20, 50].find((n) => n * lane > em) ?? circuits
    for (let circuit = 0; circuit < circuits; circuit++) {
      box(left, y(circuit), right - left, thick, colour("ground"))
      lamp(circuit, colour("line"))
      if ((circuit + 1) % every === 0) write(circuit + 1, left - 0.4 * em, y(circuit) + thick / 2, colour("muted"), "right")
    }
    let offered = 0, lost = 0, busy = 0
    for (const [start, end, circuit] of calls) {
      if (start > now) break
      offered += start >= 0
      lost += circuit < 0
      if (circuit < 0 && !veiled && start > now - WINDOW) {
        write("✕", x(start), em, colour("error"), "center", 1.1 + Math.max(1 - 6 * (now - start), 0))
      } else if (circuit >= 0 && end > now - WINDOW) {
        box(x(start), y(circuit), Math.max(x(end) - x(start) - 1, 1), thick, end > now ? "#1380c4" : "#56b4e9")
        if (end > now) lamp(circuit, "#1380c4")
        busy += end > now
      }
    }
    if (veiled) write("?", (left + right) / 2, em, colour("error"), "center", 1.3)
    else if (busy === circuits) write("Full", right + 1.6 * em, em, colour("error"), "center")
    write(`${WINDOW} mean call lengths ago`, left, height - 0.6 * em, colour("muted"), "left")
    write(`Now: ${busy} of ${circuits} busy`, width, height - 0.6 * em, colour("muted"), "right")
    const losses = veiled ? "" : `, ${lost.toLocaleString("en")} lost (${(100 * lost / (offered || 1)).toFixed(1)}%)`
    const text = `${offered.toLocaleString("en")} calls${losses}`
    if (this.tally.textContent !== text) this.tally.textContent = text
  }
})
