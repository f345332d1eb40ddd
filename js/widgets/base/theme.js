/**
 * Call back now, and whenever the page changes between a light and a dark theme.
 * @param {AbortSignal} signal
 * @param {(dark: boolean) => void} follow
 */
export function watchTheme(signal, follow) {
  const isDark = () => Boolean(document.querySelector('[data-jp-theme-light="false"], .theme-dark, .vscode-dark'));
  let dark = isDark();
  const observer = new MutationObserver(() => dark === isDark() || follow((dark = !dark)));
  observer.observe(document.body, { attributeFilter: ["data-jp-theme-light", "class"] });
  signal.addEventListener("abort", () => observer.disconnect());
  follow(dark);
}
