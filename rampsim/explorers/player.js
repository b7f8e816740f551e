// Builds the sliders, and shows the stored scene for their positions. It computes no traffic.
for (const root of document.querySelectorAll(".rampsim-explorer:not([data-ready])")) {
  root.dataset.ready = "true";
  const { sliders, fragments, scenes } = JSON.parse(root.querySelector("script").textContent);
  const controls = root.querySelector(".rampsim-controls");
  const add = (parent, tag, properties) =>
    parent.appendChild(Object.assign(document.createElement(tag), properties));

  controls.replaceChildren();
  const rows = sliders.map(({ label, readouts, start, interval }) => {
    const row = add(controls, "label");
    add(row, "span", { textContent: label });
    const input = add(row, "input", { type: "range", max: readouts.length - 1, value: start });
    input.setAttribute("aria-label", label);
    input.addEventListener("input", show);
    if (interval) addPlayButton(input, interval);
    return { input, readouts, readout: add(row, "b") };
  });
  show();

  function show() {
    let scene = 0;
    for (const { input, readouts, readout } of rows) {
      scene = scene * readouts.length + input.valueAsNumber;
      readout.textContent = readouts[input.value];
      input.setAttribute("aria-valuetext", readouts[input.value]);
    }
    const markup = scenes[scene].map((number) => fragments[number]).join("");
    root.querySelector(".rampsim-scene").innerHTML = markup;
  }

  function addPlayButton(input, interval) {
    const button = add(controls, "button", { type: "button", textContent: "Play" });
    let timer = null;
    const stop = () => {
      clearInterval(timer);
      timer = null;
      button.textContent = "Play";
    };
    const tick = () => {
      input.value = input.value === input.max ? 0 : input.valueAsNumber + 1;
      show();
      if (input.value === input.max) stop();
    };
    input.addEventListener("input", stop);
    button.addEventListener("click", () => {
      if (timer) return stop();
      timer = setInterval(tick, interval);
      button.textContent = "Pause";
    });
  }
}
