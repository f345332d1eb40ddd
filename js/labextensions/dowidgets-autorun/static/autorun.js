// A JupyterLab extension that only `dowidgets demo` and `dowidgets open` load. It runs the cells
// up to the explorer, so that the command leads straight to it. JupyterLab loads extensions as
// classic scripts that register a module container; this one needs no bundler as it imports nothing.
(() => {
  /** @typedef {{path: string, code: string[]}} Request */

  /** @param {any} app The JupyterLab application. @param {Request} request */
  async function autorun(app, { path, code }) {
    await app.restored;
    const panel = await app.commands.execute("docmanager:open", { path });
    await Promise.all([panel.context.ready, panel.sessionContext.ready, panel.revealed]);
    const notebook = panel.content;
    /** @type {any[]} */
    const cells = notebook.widgets.filter((/** @type {any} */ cell) => cell.model.type === "code");
    // Code that someone has changed is theirs to run.
    const unchanged = code.every((source, i) => cells[i]?.model.sharedModel.getSource() === source);
    if (!unchanged || !(await isFresh(panel.sessionContext.session.kernel))) return;

    if (!app.shell.leftCollapsed) app.shell.collapseLeft();
    for (const cell of cells.slice(0, code.length)) {
      if (app.shell.currentWidget !== panel) return;
      notebook.deselectAll();
      notebook.activeCellIndex = notebook.widgets.indexOf(cell);
      await app.commands.execute("notebook:run-cell");
    }
    reveal(cells[code.length - 1].outputArea.node);
  }

  /**
   * Whether the kernel has run nothing. After a page reload it has, and holds the user's verdicts.
   * @param {any} kernel
   */
  async function isFresh(kernel) {
    const reply = await kernel.requestExecute({ code: "", silent: true }).done;
    return reply.content.execution_count === 0;
  }

  /**
   * Keep the output in view while it grows, until the user takes over.
   * @param {HTMLElement} output
   */
  function reveal(output) {
    const growth = new ResizeObserver(() => output.scrollIntoView({ block: "nearest" }));
    growth.observe(output);
    for (const gesture of ["pointerdown", "wheel", "keydown"]) {
      addEventListener(gesture, () => growth.disconnect(), { once: true, capture: true });
    }
  }

  const plugin = {
    id: "dowidgets-autorun:plugin",
    autoStart: true,
    /** @param {any} app */
    activate(app) {
      const config = JSON.parse(document.getElementById("jupyter-config-data")?.textContent ?? "{}");
      if (config.dowidgetsAutorun) autorun(app, config.dowidgetsAutorun).catch(console.error);
    },
  };
  const containers = (/** @type {any} */ (window)._JUPYTERLAB ??= {});
  containers["dowidgets-autorun"] = {
    init() {},
    get: async () => () => ({ __esModule: true, default: plugin }),
  };
})();
