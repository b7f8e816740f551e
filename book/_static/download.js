// Makes the download button save the page's source, where a browser would only show it.
//
// From disk, a browser ignores a link's `download` and refuses `fetch`. It does save a Blob, so
// book/_ext/downloads.py stores each source as a script too.
addEventListener("click", (event) => {
  const link = event.target.closest?.("a.btn-download-source-button");
  if (!link) return;
  event.preventDefault();
  const script = Object.assign(document.createElement("script"), { src: `${link.href}.js` });
  script.addEventListener("error", () => location.assign(link.href));
  script.addEventListener("load", () => {
    const file = new Blob([script.source], { type: "application/octet-stream" });
    const download = link.pathname.split("/").pop();
    Object.assign(document.createElement("a"), { href: URL.createObjectURL(file), download }).click();
    script.remove();
  });
  document.head.append(script);
});
