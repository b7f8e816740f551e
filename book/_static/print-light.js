// Prints in the light theme, because a browser leaves out the dark one's background.
{
  const { dataset } = document.documentElement;
  let onScreen;
  addEventListener("beforeprint", () => {
    onScreen ??= dataset.theme;
    dataset.theme = "light";
  });
  addEventListener("afterprint", () => {
    dataset.theme = onScreen ?? dataset.theme;
    onScreen = undefined;
  });
}
