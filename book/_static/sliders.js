// After Back, a browser would put each handle where it was, and tell the picture nothing.
addEventListener("DOMContentLoaded", () => {
  for (const slider of document.querySelectorAll("article input[type=range]")) {
    slider.autocomplete = "off";
  }
});
